from dataclasses import replace

import numpy as np
import pytest
import torch

from helpers import transmit
from neuraldec import load
from neuraldec.models.hyperbp import twice_taylor_arctanh
from neuraldec.models.stages import CnnStage, GruStage
from neuraldec.runtime.core.torch_backend import tensors_of
from neuraldec.runtime.decoders.stages import NativeStage

IRREGULAR = np.array(
    [[1, 1, 1, 0, 1, 0, 0, 0], [0, 1, 0, 1, 0, 1, 0, 0], [0] * 8, [0, 0, 0, 0, 0, 0, 1, 0]]
)

CASES = [
    ("minsum", dict(code="polar-64-48"), 4),
    ("minsum", dict(code=IRREGULAR, offset=0.4, schedule="layered"), 2),
    ("bp", dict(code="array-49-24"), 0),
    ("bp", dict(code=IRREGULAR, schedule="layered"), 0),
    ("nnms-wimax-576-432", {}, 4),
    ("nnms-bch-63-51", dict(iterations=7), 4),
    ("noms-bch-63-45", {}, 4),
    ("nbp-polar-64-48", {}, 3),
    ("hyperbp-bch-63-51", {}, 4),
    ("hyperbp-polar-64-48", {}, 3),
    *[(f"{kind}hyper{rule}-bch-63-45", {}, 4) for kind in "sd" for rule in ("nnms", "noms")],
    ("dhypernnms-bch-63-45", dict(iterations=8), 4),
    ("bcjr", dict(k=37), 1),
    ("viterbi", dict(k=50, termination="tailbiting"), 1),
    ("viterbi", dict(k=50, termination="streaming", polys=[7, 5, 3]), 0),
    ("turbo", dict(code="lte", iterations=2), 0),
    ("maxlog", dict(code="turbo-757", iterations=2), 0),
    ("trellis-ccsds-k7", dict(k=40), 2),
    ("tinyturbo-lte", dict(iterations=2), 0),
    ("nrsc-757", dict(k=33), 2),
    ("neuralbcjr-757", dict(iterations=2), 0),
    ("deepturbo-lte", dict(iterations=2), 0),
    ("turboae-continuous", dict(iterations=2), 0),
    ("turboae-half", dict(iterations=2, decoder="trellis"), 2),
    ("mind-757", {}, 2),
    ("mind-turbo-757", dict(iterations=2, k=700), 0),
    ("deepcode-0db", {}, -2),
]


@pytest.mark.parametrize(
    ("name", "options", "snr_db"), CASES, ids=[f"{c[0]}-{i}" for i, c in enumerate(CASES)]
)
def test_soft_output_and_status_match(name, options, snr_db):
    native = load(name, precision="float", **options)
    reference = load(name, backend="torch", **options)
    y = transmit(native, 35, snr_db)[1]
    ours, theirs = (m.decode_with_status(y, snr_db, output="llr") for m in (native, reference))
    gap = abs(np.tanh(ours.values / 8) - np.tanh(theirs.values / 8))
    tabulated = native.family in ("trellis", "tinyturbo")
    assert np.quantile(gap, 0.97) < (0.03 if tabulated else 0.004)
    if ours.iterations is not None:
        assert np.mean(ours.iterations == theirs.iterations) > 0.9
    if ours.satisfied is not None:
        assert np.array_equal(ours.satisfied, theirs.satisfied)


@pytest.mark.parametrize(
    ("name", "snr_db", "frames"),
    [
        ("nnms-wimax-576-432", 4.5, 1500),
        ("noms-ccsds-128-64", 2.5, 3000),
        ("nrsc-757", 2, 200),
        ("deepturbo-757", -1, 48),
        ("turboae-continuous", -1, 48),
    ],
)
def test_reduced_precision_keeps_the_error_rate(name, snr_db, frames):
    bits, y = transmit(load(name), frames, snr_db)
    reduced, exact = (
        np.sum(load(name, precision=p).decode(y, snr_db) != bits) for p in ("reduced", "float")
    )
    assert exact > 50
    assert reduced == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("termination", ["terminated", "truncated", "tailbiting", "streaming"])
@pytest.mark.parametrize(("polys", "k"), [([79, -109], 2500), ([3, 1], 9), ([369, 491, 285], 70)])
def test_viterbi_agrees_with_max_log_bcjr(termination, polys, k):
    model = load("viterbi", polys=polys, k=k, termination=termination)
    bits, y = transmit(model, 34, 2.5)
    assert np.mean(model.decode(y, 2.5) != (model.decode(y, 2.5, output="llr") > 0)) < 0.01
    assert np.array_equal(model.decode(model.encode(bits)), bits)


@pytest.mark.parametrize(("reduced", "tolerance"), [(False, 2e-3), (True, 4e-2)])
@pytest.mark.parametrize("sizes", [(3, 6, 1, 1), (9, 14, 3, 5)])
def test_gru_gradients(sizes, reduced, tolerance):
    torch.manual_seed(0)
    stage, x = GruStage(*sizes), torch.randn(19, 11, sizes[0], requires_grad=True)
    weights, results = torch.randn(19, 11, sizes[3]), []
    for stage.native, stage.reduced in ((False, False), (True, reduced)):
        y = stage(x)
        results.append([y, *torch.autograd.grad((y * weights).sum(), [x, *stage.parameters()])])
    for theirs, ours in zip(*results, strict=True):
        assert (ours - theirs).abs().max() < tolerance * theirs.abs().max()


@pytest.mark.parametrize(
    "name", ["noms-polar-64-48", "dhypernnms-bch-63-45", "shypernoms-bch-63-45"]
)
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_min_sum_gradients(name, schedule):
    spec = load(name).spec
    model = load(replace(spec, config=spec.config | {"schedule": schedule}))
    network, llrs, results = model.network(), torch.tensor(transmit(model, 21, 3)[1] * 3), []
    trained = [p for key, p in network.named_parameters() if key != "ranking"]
    for network.native in (False, True):
        posteriors = network(llrs, 2)
        results.append([posteriors, *torch.autograd.grad(posteriors.sigmoid().sum(), trained)])
    for theirs, ours in zip(*results, strict=True):
        assert (ours - theirs).abs().max() < 2e-3 * theirs.abs().max()


@pytest.mark.parametrize(("reduced", "tolerance"), [(False, 1e-4), (True, 2e-2)])
@pytest.mark.parametrize("steps", [3, 900])
def test_fused_convolutions(reduced, tolerance, steps):
    torch.manual_seed(0)
    stage, x = CnnStage(10, 14, 3, 6, 5), torch.randn(17, steps, 10)
    tensors = {f"s.{name}": value for name, value in tensors_of(stage).items()}
    ours = NativeStage(tensors, "s", {"layers": 3}, reduced)(x.numpy())
    assert np.allclose(ours, stage(x).detach(), atol=tolerance)


@pytest.mark.parametrize("reduced", [False, True])
@pytest.mark.parametrize(
    "sizes",
    [(1, 2, 1, 1), (3, 12, 1, 2, 24), (10, 28, 1, 7, 60), (16, 16, 3, 33), (5, 70, 2, 1, 3)],
)
def test_a_gru_gives_a_frame_the_same_result_alone_and_among_others(sizes, reduced):
    torch.manual_seed(0)
    stage, x = GruStage(*sizes), 3 * torch.randn(32, 9, sizes[0])
    tensors = {f"s.{name}": value for name, value in tensors_of(stage).items()}
    native = NativeStage(tensors, "s", {"layers": sizes[2]}, reduced)
    together = native(x.numpy())
    assert np.allclose(together, stage(x).detach(), atol=0.02 if reduced else 1e-3)
    for frames in (1, 2, 3, 9, 17):
        assert np.array_equal(native(x[:frames].numpy()), together[:frames])


def test_a_gru_with_huge_weights_and_inputs_does_not_overflow():
    stage, x = GruStage(40, 4, 1, 1), torch.full((16, 3, 40), 1e4)
    for parameter in stage.gru.parameters():
        parameter.data.fill_(-50)
    tensors = {f"s.{name}": value for name, value in tensors_of(stage).items()}
    native = NativeStage(tensors, "s", {"layers": 1}, True)
    for frames in (1, 16):
        assert np.allclose(native(x[:frames].numpy()), stage(x[:frames]).detach(), atol=0.02)


@pytest.mark.parametrize("name", ["turboae-continuous", "turboae-binary", "turboae-half"])
def test_the_turboae_table_is_its_cnn(name):
    model = load(name, k=57)
    bits, encoder = transmit(model, 9, 0)[0], model.network().encoder
    for form in (encoder, encoder.by_table):
        assert np.allclose(model.encode(bits), form(torch.tensor(bits)).detach(), atol=2e-3)


@pytest.mark.parametrize("name", ["deepcode-m1db", "deepcode-0db-delayed", "deepcode-0db-peak"])
def test_the_deepcode_encoder(name, rng):
    bits, noise = rng.integers(0, 2, (21, 64)), rng.standard_normal((21, 195))
    ours, theirs = (
        load(name, k=64, backend=b).encode(bits, noise=noise) for b in ("native", "torch")
    )
    assert np.allclose(ours, theirs, atol=2e-3)


def test_active_feedback(rng):
    model, bits = load("deepcode-0db-fb10db-active"), rng.integers(0, 2, (4000, 50))
    network, noise = model.network(), rng.standard_normal((4000, 153), np.float32)
    back = rng.standard_normal((4000, 204), np.float32) * 0.1**0.5
    y = model.encode(bits, noise=noise, feedback_noise=back) + noise
    report, signs = (
        model.report(y[:, :51]),
        np.pad(2.0 * bits - 1, ((0, 0), (0, 1)), constant_values=-1),
    )
    with torch.no_grad():
        assert np.allclose(report, network.report(torch.tensor(y[:, :51])), atol=0.02)
        theirs = network.read(torch.tensor(bits), torch.tensor(report))
    assert np.allclose(model.read(signs, report), theirs, atol=0.02)
    # No more power, either way, than with passive feedback.
    assert np.mean((y - noise) ** 2) < 1.01
    assert np.mean(report**2) < 2.01 and np.mean(report**2) + np.mean(y[:, 51:] ** 2) < 4.02


def test_the_equaliser(rng):
    spec = load("mind-turbo-757").spec
    tensors = spec.tensors | {
        "equaliser.taps": np.float32([0.1, -0.3, 0, 0.05, 0]),
        "equaliser.offset": np.float32([0.2]),
        "equaliser.knots": np.float32([0.3, -1, 2, -3]),
    }
    y = rng.standard_normal((4, 300)) * 1.5
    ours, theirs = (
        load(replace(spec, tensors=tensors), backend=b, precision="float", iterations=1).decode(
            y, 0, output="llr"
        )
        for b in ("native", "torch")
    )
    assert np.allclose(ours, theirs, atol=0.03)


def test_the_closed_form_is_the_taylor_series():
    x, odd = np.append(1 - np.logspace(-6, 0, 200), 1), 2 * np.arange(1006) + 1
    assert np.allclose(
        twice_taylor_arctanh(torch.tensor(x)), 2 * (x[:, None] ** odd / odd).sum(1), atol=0.01
    )
