from dataclasses import replace

import numpy as np
import pytest
import torch

from helpers import transmit
from neuraldec import load
from neuraldec.runtime.adapting.equaliser_step import stepped

UNSEEN = "echo:echo=0.3,dc=0.5"


@pytest.mark.parametrize(
    ("name", "options", "snr_db", "channel"),
    [
        ("mind-757", {}, 4, UNSEEN),
        ("mind-turbo-757", {}, 0.5, UNSEEN),
        ("trellis-ccsds-k7", dict(k=100), 3, "awgn:dc=0.6"),
    ],
)
def test_ten_steps_halve_the_errors_on_an_unseen_channel(name, options, snr_db, channel):
    model = load(name, **options)
    bits, y = transmit(model, 500, snr_db, channel)
    before = model.decode(y[100:])
    assert model.adapt(y[:100], bits[:100], steps=10).accepted
    assert np.mean(model.decode(y[100:]) != bits[100:]) < np.mean(before != bits[100:]) / 2
    model.reset()
    assert np.array_equal(model.decode(y[100:]), before)


@pytest.mark.parametrize(("name", "snr_db"), [("mind-757", 3), ("mind-turbo-757", 0)])
def test_ten_pilots_halve_the_errors_every_time_and_more_never_hurt(name, snr_db):
    model = load(name)
    bits, y = transmit(model, 800, snr_db, UNSEEN)

    def errors(pilots, steps, seed):
        model.reset()
        model.adapt(*transmit(model, pilots, snr_db, UNSEEN, seed)[::-1], steps, snr_db=snr_db)
        return np.sum(model.decode(y, snr_db) != bits)

    before = np.sum(model.decode(y, snr_db) != bits)
    few = [errors(10, 1, seed) for seed in range(1, 7)]
    assert max(few) < before / 2
    for pilots, steps in ((10, 10), (100, 1), (100, 10), (10, 60)):
        assert errors(pilots, steps, 1) < 1.1 * np.mean(few)


def test_updates_are_kept_under_strong_radar():
    model = load("mind-757")
    bits, y = transmit(model, 4000, 3, "radar:sigma2=100")
    before = np.sum(model.decode(y[1000:], 3) != bits[1000:])
    assert model.adapt(y[:1000], bits[:1000], steps=10, snr_db=3).accepted
    assert np.sum(model.decode(y[1000:], 3) != bits[1000:]) < before


def test_a_model_without_stored_step_sizes_adapts_too():
    spec = load("mind-757").spec
    tensors = {n: t for n, t in spec.tensors.items() if not n.endswith(("knots", "log_steps"))}
    config = {name: value for name, value in spec.config.items() if name != "knots"}
    model = load(replace(spec, config=config, tensors=tensors))
    bits, y = transmit(model, 310, 4, UNSEEN)
    before = np.sum(model.decode(y[10:]) != bits[10:])
    assert model.adapt(y[:10], bits[:10], steps=2).accepted
    assert np.sum(model.decode(y[10:]) != bits[10:]) < before / 2


def test_the_gradient_through_the_inner_step_is_exact():
    model = load("mind-757")
    bits, y = transmit(model, 8, 3, "radar:echo=0.3,dc=0.4")
    y, sent = torch.tensor(y).double(), torch.tensor(model.encode(bits)).double()
    equaliser = model.network().equaliser.double()

    def taps_after(log_size):
        sizes = [log_size.exp() * size.detach() for size in equaliser.step_sizes()]
        return stepped(equaliser.weights(), sizes, y, sent)[0]

    assert torch.autograd.gradcheck(taps_after, torch.tensor(-0.5).double().requires_grad_())


def test_wrong_jammed_and_broken_pilots_change_nothing(rng):
    model = load("mind-757")
    (bits, y), weights = transmit(model, 40, 4), model.tensors
    broken = y.copy()
    broken[:, 7] = np.nan
    for symbols, labels in (
        (y, 1 - bits),
        (y, np.roll(bits, 1, 0)),
        (broken, bits),
        (y + 99 * rng.standard_normal(y.shape), bits),
    ):
        assert not model.adapt(symbols, labels, steps=3).accepted
    assert model.tensors is weights


def test_an_update_that_hurts_the_held_out_pilots_is_refused():
    model = load("mind-757")
    bits, y = transmit(model, 80, 4, "awgn:dc=0.6")
    y[1::4] -= 1.2
    update = model.adapt(y, bits, steps=5)
    assert update.loss_after > update.loss_before
    assert not update.accepted
    assert model.tensors is model.spec.tensors


@pytest.mark.parametrize(
    ("name", "snr_db", "tests"), [("mind-757", 2, 2000), ("mind-turbo-757", -0.5, 600)]
)
def test_a_long_run_on_awgn_costs_at_most_five_percent(name, snr_db, tests):
    model, (bits, y) = load(name), transmit(load(name), tests, snr_db)
    before = np.mean(model.decode(y) != bits)
    for seed in range(1, 60):
        model.adapt(*transmit(model, 32, snr_db, seed=seed)[::-1], steps=2)
    assert np.mean(model.decode(y) != bits) < 1.05 * before


def test_weights_that_the_channel_has_left_behind_give_way_to_the_loaded_ones():
    model = load("mind-757")
    assert model.adapt(*transmit(model, 100, 4, "awgn:dc=1")[::-1], steps=10).accepted
    assert model.adapt(*transmit(model, 100, 4)[::-1]).reverted
    assert model.tensors is model.spec.tensors
