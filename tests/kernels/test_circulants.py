"""The kernels whose lanes lie across the circulant, against torch and against whole numbers."""

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import transmit
from neuraldec import BlockCode, get_code, load
from neuraldec.codes.circulants import Circulants
from neuraldec.models.qcnnms import check_rule
from neuraldec.runtime.decoders.byte_weights import CHANNEL_LIMIT, MESSAGE_LIMIT
from neuraldec.runtime.decoders.circulant_kernel import Job
from neuraldec.runtime.decoders.minsum_in_bytes import MinSumInBytes
from neuraldec.training.recipe import Request
from neuraldec.training.recipes.qcnnms import BaseGraphRecipe

CASES = [
    ("nnms-nr", dict(k=90, n=260, qm=2), 0),
    ("nnms-nr", dict(k=700, n=1000, rv=3), 4),
    ("nnms-wifi-648-486", {}, 4.5),
    ("nnms-ccsds-256-128", {}, 3),
    ("nnms-ar4ja-1280-1024", {}, 5),
    ("nnms-dvbs2-16200-14400", {}, 6.5),
]


@pytest.mark.parametrize(("name", "options", "snr_db"), CASES)
def test_floats_equal_torch_and_bytes_are_near(name, options, snr_db):
    exact, narrow, theirs = (
        load(name, iterations=3, **options, **how)
        for how in (dict(precision="float"), {}, dict(backend="torch"))
    )
    y = transmit(exact, 5, snr_db)[1]
    ours, rough, wanted = (m.decode_with_status(y, output="llr") for m in (exact, narrow, theirs))
    assert np.allclose(ours.values, wanted.values, atol=2e-3, rtol=1e-3)
    assert np.array_equal(ours.iterations, wanted.iterations)
    assert np.array_equal(ours.satisfied, wanted.satisfied)
    assert np.median(abs(rough.values - wanted.values)[abs(wanted.values) < 8]) < 0.5


def in_whole_numbers(blocks, steps, iterations):
    """Plain layered min-sum of one frame, saturating as the kernel does."""
    posterior = np.append(-steps.clip(-CHANNEL_LIMIT, CHANNEL_LIMIT), 0)
    stored = np.zeros(blocks.variables.shape, int)
    for _ in range(iterations):
        for edges in np.split(np.arange(len(stored)), blocks.row_starts[1:-1]):
            posterior[-1], variables = 127, blocks.variables[edges]
            stored[edges] *= variables >= 0
            incoming = (posterior[variables] - stored[edges]).clip(-128, 127)
            signs = np.where(incoming < 0, -1, 1)
            for j, edge in enumerate(edges):
                least = np.delete(abs(incoming), j, 0).min(axis=0, initial=MESSAGE_LIMIT)
                base = (posterior[variables[j]] - stored[edge]).clip(-128, 127)
                total = (base + least * signs[j] * signs.prod(axis=0)).clip(-128, 127)
                posterior[variables[j]], stored[edge] = total, total - base
    return -posterior[:-1]


def check_against_whole_numbers(code, frames, rng):
    decoder = MinSumInBytes.of(code, "offset", np.zeros((1, 1)))
    steps = rng.integers(-20, 60, (frames, code.n)) * (
        code.encode(rng.integers(0, 2, (frames, code.k), np.uint8))
    )
    scale = np.full(frames, 1 / decoder.steps, np.float32)
    found = decoder(Job(steps.astype(np.float32), scale, "all", True, 4, False), None, None).values
    for frame in {0, frames // 2, frames - 1}:
        wanted = in_whole_numbers(code.circulants, steps[frame].astype(int), 4)
        assert np.array_equal(np.rint(found[frame] * decoder.steps), wanted)


@settings(max_examples=40)
@given(st.integers(20, 260), st.integers(1, 70), st.integers(0, 10**6))
def test_bytes_are_exact_at_any_lift_and_batch(lift, frames, seed):
    rng = np.random.default_rng(seed)
    cells = [(r, c) for r in range(3) for c in range(7) if (r + c) % 4]
    counts = rng.permutation([1] * 10 + [2] * 4 + [3] * 2)
    edges = [
        (*cell, s)
        for cell, count in zip(cells, counts, strict=True)
        for s in rng.choice(lift, count, False)
    ]
    check_against_whole_numbers(BlockCode(Circulants(lift, edges).matrix), frames, rng)


@pytest.mark.parametrize("frames", [1, 4, 30])
def test_bytes_are_exact_where_a_column_has_one_check(frames, rng):
    check_against_whole_numbers(
        BlockCode(get_code("nr", k=440, n=1000, base_graph=1).matrix), frames, rng
    )


@pytest.mark.parametrize("frames", [1, 4])
def test_bytes_are_exact_on_the_staircase(frames, rng):
    check_against_whole_numbers(get_code("dvbs2-16200-7200"), frames, rng)


@pytest.mark.parametrize(
    ("name", "options", "snr_db"), [*CASES[:4], ("nnms-wimax-576-432", {}, 4.5)]
)
@pytest.mark.parametrize("output", ["llr", "codeword"])
def test_a_frame_is_the_same_in_any_batch(name, options, snr_db, output):
    model = load(name, **options)
    y = transmit(model, 70, snr_db)[1]
    whole = model.decode_with_status(y, output=output)
    assert len(set(whole.iterations.tolist())) > 2
    for count in (1, 3, 9):
        part = model.decode_with_status(y[-count:], output=output)
        assert all(np.array_equal(a, b[-count:]) for a, b in zip(part, whole, strict=True))


@pytest.mark.parametrize("name", ["nnms-wimax-576-432", "nnms-wimax-576-288"])
def test_wimax_runs_in_bytes_and_loses_little(name):
    model, exact = load(name), load(name, precision="float")
    snr_db = 4.8 if model.k == 432 else 2.1
    bits, y = transmit(model, 3000, snr_db)
    ours, wanted = ((m.decode(y) != bits).any(axis=1).sum() for m in (model, exact))
    assert model._weights[2] and wanted > 100 and ours < 1.15 * wanted


def test_scaled_min_sum_in_bytes_does_not_depend_on_the_gain_even_if_told_the_snr():
    model = load("nnms-wimax-576-432")
    y = transmit(model, 200, 4.5)[1]
    assert np.array_equal(model.decode(y / 64, 4.5), model.decode(y, 4.5))


def test_the_training_gradient_is_that_of_each_updates_own_loss(rng):
    recipe = BaseGraphRecipe(Request("qcnnms", "wifi-648-324", settings=dict(iterations=2)))
    [local], blocks = recipe.losses, recipe.code.circulants
    llrs = rng.normal(-2, 2, (3, 648)).astype(np.float32)
    loss, values, gradient = local.on(llrs)
    values = values.detach().requires_grad_()
    scales, offsets, rows = values.split([88, 88, 48], dim=1)
    posterior, messages, wanted = torch.tensor(-llrs.T), {}, 0
    for i in range(2):
        for row, edges in enumerate(np.split(np.arange(88), blocks.row_starts[1:-1])):
            incoming = posterior[blocks.variables[edges]] - messages.get(row, 0)
            weights = scales[i, edges, None, None], offsets[i, edges, None, None]
            sent = check_rule(incoming, *weights, rows[i].view(-1, 4)[row])
            wanted += torch.nn.functional.softplus(-incoming - sent).sum()
            messages[row], posterior[blocks.variables[edges]] = (
                sent.detach(),
                (incoming + sent).detach(),
            )
    wanted.backward()
    assert loss == pytest.approx(wanted.item(), rel=1e-4)
    assert torch.allclose(gradient, values.grad, atol=0.02, rtol=0.01)


def test_a_cyclic_matrix_is_not_updated_all_at_once():
    """It is one block row, which the kernel would flood."""
    row = get_code("bch-63-45").H[0]
    code = get_code([np.roll(row, shift) for shift in range(63)])
    assert code.circulants.lift == 63 and not MinSumInBytes.of(code, "scale", np.ones((1, 1)))
