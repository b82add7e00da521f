"""What the front end learns, from pilots and without, and what it must not learn."""

import numpy as np
import pytest

from helpers import streaming
from impairments import WIMAX, impaired, link, wrong
from neuraldec import FrontEnd, load

TARGETS = [
    ("multipath", 9.4),
    ("colour", 0.1),
    ("carrier", 5.6),
    ("pulses", 6.1),
    ("multipath carrier pulses", 14.4),
]


def pilots_of(bits):
    return {row: bits[row] for row in range(0, len(bits), 20)}


@pytest.mark.parametrize("has_pilots", [True, False])
@pytest.mark.parametrize(("kinds", "snr_db"), TARGETS)
def test_three_frames_in_a_hundred_fail_at_most(kinds, snr_db, has_pilots, rng):
    bits, y = link(WIMAX, 4200, kinds, snr_db, rng)
    decoded = WIMAX.decode(37 * y, front_end=True, pilots=pilots_of(bits) if has_pilots else None)
    assert wrong(decoded, bits)[200:].mean() <= 0.03
    assert wrong(WIMAX.decode(y), bits).mean() > 0.25


@pytest.mark.parametrize("has_pilots", [True, False])
def test_it_follows_changes_and_recovers_after_noise_and_silence(has_pilots, rng):
    stages = [("multipath", 10.4), ("carrier dc", 6.6), ("noise", 0), ("colour", 1.1), ("", 6)]
    stages += [("multipath", 10.4), ("silence", 0), ("pulses", 8), ("carrier", 6.6)]
    parts = [link(WIMAX, 3020 if "noise" in each else 420, *each, rng) for each in stages]
    parts[2][1][:], parts[6][1][:] = rng.normal(size=parts[2][1].shape), 0
    bits, y = (
        np.vstack([b for b, _ in parts]),
        np.vstack([y * 10 ** rng.uniform(-2, 2) for _, y in parts]),
    )
    decoded = WIMAX.decode(y, front_end=True, pilots=pilots_of(bits) if has_pilots else None)
    failed = np.split(wrong(decoded, bits), np.cumsum([len(b) for b, _ in parts[:-1]]))
    for (kinds, _), own in zip(stages, failed, strict=True):
        assert kinds in ("noise", "silence") or own[60:].mean() < 0.02, kinds


@pytest.mark.parametrize("idle", [[0], [1], [0, 1], [0, 1, 1, 1, 1, 1, 1, 0]])
@pytest.mark.parametrize(("kinds", "snr_db"), [("multipath", 12), ("carrier dc", 7), ("", 6.5)])
def test_idle_frames_do_not_harm_the_next(idle, kinds, snr_db, rng):
    bits = rng.integers(0, 2, (1500, WIMAX.k), np.uint8)
    is_idle = np.repeat([True, False, True, False], [150, 200, 950, 200])
    bits[is_idle] = np.resize(idle, WIMAX.k)
    y = impaired(WIMAX.encode(bits), kinds, snr_db, rng)
    failed = wrong(WIMAX.decode(y, front_end=True), bits)
    assert failed[210:350].sum() + failed[1300:].sum() <= 1
    assert idle != [0] or failed[350:1300].mean() < 0.02


def test_a_dc_level_that_decodes_to_all_zeros_is_not_believed(rng):
    bits, y = link(WIMAX, 200, "", 7, rng)
    plain = WIMAX.decode_with_status(y - 4)
    assert plain.satisfied.all() and not plain.values.any()
    assert not wrong(WIMAX.decode(y - 4, front_end=True), bits).any()


@pytest.mark.parametrize("name", ["nnms-wimax-576-288", "nnms-bch-63-51", "nnms-wifi-1944-972"])
@pytest.mark.parametrize("late", [1, 2])
def test_a_late_frame_is_not_taken_for_its_shifted_codeword(name, late, rng):
    model = load(name)
    bits, y = link(model, 70_000 // model.n, "", 14, rng)
    y = np.roll(y, late)
    plain = model.decode_with_status(y)
    assert (plain.satisfied & wrong(plain.values, bits)).mean() > 0.3
    assert not wrong(model.decode(y, front_end=True), bits)[:-1].any()


@pytest.mark.parametrize(
    ("name", "snr_db", "modulation"),
    [
        ("nnms-wimax-576-432", 4.9, None),
        ("tinyturbo-lte", 0, None),
        ("nnms-wifi-648-432", 9.6, "16qam"),
    ],
)
def test_on_gaussian_noise_it_steps_aside(name, snr_db, modulation, rng):
    model, front_end = load(name), FrontEnd()
    bits, y = link(model, 1_500_000 // model.n, "", snr_db, rng, modulation)
    plain = wrong(model.decode(y, modulation=modulation), bits).sum()
    ours = wrong(model.decode(y, modulation=modulation, front_end=front_end), bits).sum()
    assert 10 < ours <= 1.05 * plain + 2
    assert name != WIMAX.name or not front_end.engaged


def test_a_gain_of_its_own_for_each_frame(rng):
    bits, y = link(WIMAX, 600, "carrier", 7.5, rng)
    y *= np.repeat(10 ** rng.uniform(-2, 2, 120), 5)[:, None].astype("f4")
    assert wrong(WIMAX.decode(y, front_end=True), bits).mean() < 0.03


@pytest.mark.parametrize(
    ("modulation", "snr_db"),
    [
        ("bpsk", 9),
        ("qpsk", 11),
        ("8psk", 15.5),
        ("16apsk", 19.5),
        ("64qam", 25),
        ([-3, -1, 3, 1], 17),
    ],
)
@pytest.mark.parametrize("drift", [0, 2e-4])
def test_complex_symbols_with_imbalance_and_drift(modulation, snr_db, drift, rng):
    bits, y = link(WIMAX, 900, "", 99, rng, modulation)
    kinds = (
        "multipath" if modulation == "64qam" else "multipath carrier"
    )  # a notch costs it too much
    y = impaired(y / np.sqrt(np.mean(abs(y) ** 2)), kinds, snr_db, rng)
    y = y * np.exp(1j * (2 + drift * np.arange(y.size))).reshape(y.shape)
    y = y.real + 1.15j * (y.imag + 0.1 * y.real) + 0.3 - 0.2j
    assert wrong(WIMAX.decode(y, modulation=modulation, front_end=True), bits)[200:].mean() < 0.03


@pytest.mark.parametrize("has_pilots", [True, False])
def test_a_wandering_phase_that_jumps(has_pilots, rng):
    model = load("nnms-nr", k=1000, n=2000, qm=4)
    bits, y = link(model, 400, "", 8.5, rng, "16qam")
    phase = np.cumsum(rng.normal(0, 2e-3, y.size)).reshape(y.shape)
    phase[215:] += 2.0
    how = dict(modulation="16qam", front_end=True, pilots=pilots_of(bits) if has_pilots else None)
    assert wrong(model.decode(y * np.exp(1j * phase), **how), bits).sum() <= 4


@pytest.mark.parametrize(
    ("model", "modulation", "kinds", "snr_db"),
    [
        (lambda: load("nnms-nr", k=1000, n=2000, qm=4), "16qam", "multipath", 13),
        (lambda: load("nnms-nr", k=1000, n=2000, qm=4), "16qam", "colour pulses", 7),
        (lambda: load("nnms-dvbs2-16200-7200"), None, "multipath carrier", 7),
        (lambda: load("nnms-wimax-576-288", puncture="11110", finish=True), None, "carrier", 6),
        (lambda: streaming(k=100), None, "multipath", 10),
        (lambda: streaming(k=100), "qpsk", "carrier", 4.5),
        (lambda: streaming(k=102, puncture="110110"), None, "carrier dc", 7.5),
        (lambda: load("deepturbo-757"), None, "multipath", 5),
        (lambda: load("tinyturbo-lte"), None, "colour", -2),
        (lambda: load("mind-757"), None, "carrier dc", 7),
        (lambda: load("turboae-continuous"), None, "carrier", 3),
        (lambda: load("turboae-half"), None, "carrier", 5),
    ],
)
def test_every_kind_of_code_gains(model, modulation, kinds, snr_db, rng):
    model = model()
    bits, y = link(model, 100_000 // model.n, kinds, snr_db, rng, modulation)
    assert wrong(model.decode(y, modulation=modulation), bits).mean() > 0.3
    assert wrong(model.decode(y, modulation=modulation, front_end=True), bits).mean() < 0.05


def test_pilots_start_it_where_it_cannot_start_blindly(rng):
    bits, y = link(WIMAX, 300, "colour", 1, rng)
    y = np.roll(y, -9)  # earlier than a blind start looks
    failed = wrong(WIMAX.decode(y, front_end=True, pilots=pilots_of(bits)), bits)
    assert failed[:100].mean() < 0.5 < wrong(WIMAX.decode(y, front_end=True), bits)[:100].mean()


def test_pilots_settle_what_a_stream_cannot_tell(rng):
    """K=7 decodes as well upside down, and a whole step late."""
    model = streaming(k=300)
    bits, y = link(model, 200, "", 7, rng)
    y = -np.roll(y, 2)
    assert wrong(model.decode(y, front_end=True), bits).all()
    assert not wrong(model.decode(y, front_end=True, pilots=pilots_of(bits)), bits)[:-1].any()


def test_wrong_pilots_are_left_out(rng, caplog):
    bits, y = link(WIMAX, 600, "multipath", 11, rng)
    front_end = FrontEnd()
    decoded = WIMAX.decode(y, front_end=front_end, pilots=pilots_of(np.roll(bits, 1, axis=0)))
    assert wrong(decoded, bits).sum() <= 1
    assert front_end.screened_out >= 3 and "do not match their tags" in caplog.text


def test_short_calls_are_learned_from_together(rng):
    bits, y = link(WIMAX, 300, "multipath", 12, rng)
    front_end = FrontEnd()
    decoded = np.array([WIMAX.decode(frame, front_end=front_end) for frame in y])
    assert wrong(decoded, bits)[60:].mean() < 0.03


@pytest.mark.parametrize("modulation", [None, "16qam"])
@pytest.mark.parametrize("frames", [1, 2, 70])
def test_any_values_give_an_answer_and_do_no_lasting_harm(modulation, frames, rng):
    bits, y = link(WIMAX, 400, "carrier", 14, rng, modulation)
    front_end, shape = FrontEnd(), y[:frames].shape
    odd = [np.full(shape, value) for value in (0, 1, np.nan, np.inf, -3e38, 1e-42)]
    odd += [rng.choice([np.nan, -np.inf, 0, 1e30, -1, 1e-30], shape), rng.standard_cauchy(shape)]
    for values in [*odd, y[:frames], *odd]:
        how = dict(modulation=modulation, front_end=front_end, output="llr")
        assert np.isfinite(WIMAX.decode(values.astype(y.dtype), **how)).all()
    y[::7, 5], y[::9, 50] = np.nan, np.inf
    assert wrong(WIMAX.decode(y, modulation=modulation, front_end=front_end), bits).sum() <= 1


@pytest.mark.parametrize("modulation", [None, "16qam"])
@pytest.mark.parametrize("output", ["bits", "llr", "codeword"])
def test_outputs_and_polarity(modulation, output, rng):
    bits = rng.integers(0, 2, (200, WIMAX.k), np.uint8)
    y = impaired(WIMAX.encode(bits, True, modulation=modulation), "carrier", 15, rng)
    decoded = WIMAX.decode(y, output=output, invert=True, modulation=modulation, front_end=True)
    assert np.array_equal(decoded > 0, WIMAX.encode(bits) > 0 if output == "codeword" else bits)


@pytest.mark.parametrize(
    ("name", "how", "cause"),
    [
        ("deepcode-0db", dict(front_end=True), "a feedback code"),
        ("nnms-bch-63-51", dict(front_end=True, input="llr"), "no LLRs"),
        ("nnms-bch-63-51", dict(front_end="nowhere"), "there is no 'nowhere'"),
        ("nnms-bch-63-51", dict(front_end=2.5), "True, False, a file"),
        ("nnms-bch-63-51", dict(pilots={0: [0] * 51}), "add front_end=True"),
        ("nnms-bch-63-51", dict(front_end=True, pilots={2: [0] * 51}), "pilot's row"),
        ("nnms-bch-63-51", dict(front_end=True, pilots={0: [0] * 50}), "bits must be"),
        ("trellis-ccsds-k7", dict(front_end=True, align=True), "align is for"),
    ],
)
def test_mistakes_are_named(name, how, cause):
    model = load(name)
    with pytest.raises((ValueError, TypeError, FileNotFoundError), match=cause):
        model.decode(np.ones((2, model.n)), **how)


@pytest.mark.parametrize("name", ["viterbi", "nnms-bch-63-51"])
def test_luck_never_turns_a_transparent_code_upside_down(name, rng):
    model = load(name, k=300) if name == "viterbi" else load(name)
    for _ in range(40):
        bits, y = link(model, 700 // model.n, "carrier", 8, rng)
        assert (model.decode(y, front_end=True) != bits).mean() < 0.6


def test_a_pilot_of_which_only_a_few_symbols_lie_in_a_stretch_is_used(rng):
    model = load("trellis-ccsds-k7", termination="streaming", k=200)
    bits, y = link(model, 100, "carrier", 9, rng, "qpsk")
    decoded = model.decode(y * 1j, modulation="qpsk", front_end=True, pilots=pilots_of(bits))
    assert wrong(decoded, bits).mean() < 0.1
