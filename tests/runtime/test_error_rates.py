"""Quick guards on the shipped weights. docs/results has the full measurements."""

import re

import numpy as np
import pytest

from helpers import measure, transmit
from neuraldec import load, shipped_models
from neuraldec.evaluation.published import HYPER_BP, PLAIN_BP


def score(*arguments, **options):
    return -np.log(measure(*arguments, ebn0=True, **options).ber)


@pytest.mark.parametrize("code", ["bch-63-51", "polar-64-48", "array-49-24", "bch-31-16"])
def test_plain_bp_matches_the_published_column(code):
    assert score("bp", 4, 100_000, code=code) == pytest.approx(PLAIN_BP[code][0], abs=0.1)


@pytest.mark.parametrize(
    "name", [n for n in shipped_models() if re.fullmatch(r"nnms-\w+-\d+-\d+", n)]
)
def test_learned_weights_beat_single_scale_factors(name):
    code, level = name[5:], {"wimax-576-432": 3.2, "wimax-576-288": 2.5}.get(name[5:], 4)
    frames = 3_000_000 // load(name).n
    scaled = (
        score("minsum", level, frames, code=code, schedule="layered", scale=s)
        for s in (0.5, 0.75, 1)
    )
    assert score(name, level, frames) > max(scaled)


@pytest.mark.parametrize(
    "code", ["bch-31-16", "bch-63-45", "bch-63-51", "polar-64-48", "array-121-80"]
)
def test_hyper_bp_is_at_the_papers_level(code):
    assert score(f"hyperbp-{code}", 4, 30_000) > HYPER_BP[code][0] - 0.15


def test_the_finish_is_near_maximum_likelihood():
    assert score("nnms-bch-63-51", 5, 100_000) > 6.0
    ours, bound = (
        measure("nnms-bch-63-51", 5, 200_000, True, how={"count": count}, finish=True)
        for count in ("codeword", "ml")
    )
    assert 100 < ours.frame_errors < 1.1 * bound.frame_errors


@pytest.mark.parametrize(
    ("name", "snr_db"), [("noms-bch-63-45", 6), ("nnms-wimax-576-432", 4.8), ("tinyturbo-lte", 0)]
)
def test_estimating_the_levels_costs_under_a_tenth_of_a_db(name, snr_db):
    frames = 6_000_000 // load(name).n
    assert (
        measure(name, snr_db, frames, how={"estimate": True}).ber
        < measure(name, snr_db, frames).ber * 1.15
    )


@pytest.mark.parametrize(
    ("name", "baseline", "snr_db", "frames", "most", "options"),
    [
        ("nrsc-757", "bcjr", 2, 3000, 1.1, {}),
        ("nrsc-757", "bcjr", 4, 40, 1.2, dict(k=10_000)),
        ("neuralbcjr-757", "turbo", -1, 800, 1.15, {}),
        ("deepturbo-757", "turbo", -1, 800, 1.15, {}),
        ("trellis-ccsds-k7", "viterbi", 2, 500, 1.2, {}),
    ],
)
def test_on_awgn_beside_the_exact_decoder(name, baseline, snr_db, frames, most, options):
    assert (
        measure(name, snr_db, frames, **options).ber
        < most * measure(baseline, snr_db, frames, **options).ber
    )


@pytest.mark.parametrize(
    ("name", "baseline", "channel", "snr_db"),
    [
        ("nrsc-757-radar", "bcjr", "radar", 8),
        ("nrsc-757-t", "bcjr", "t", 4),
        ("deepturbo-757-radar", "turbo", "radar", 3),
        ("deepturbo-757-t", "turbo", "t", 0),
        ("turboae-continuous-t", "turbo", "t", 0),
        ("trellis-ccsds-k7", "viterbi", "radar", 7),
        ("tinyturbo-lte", "maxlog", "t", 0),
    ],
)
def test_under_impulses_at_most_half_the_gaussian_metrics_errors(name, baseline, channel, snr_db):
    frames = 40_000 // load(name).k
    assert (
        measure(name, snr_db, frames, channel=channel).ber
        < measure(baseline, snr_db, frames, channel=channel).ber / 2
    )


@pytest.mark.parametrize(
    ("name", "snr_db", "frames", "most", "options"),
    [
        ("deepturbo-lte", -1, 400, 4.2e-2, {}),
        ("turboae-continuous", 0, 600, 8e-3, {}),
        ("turboae-continuous", 0, 30, 1e-3, dict(k=1000)),
        ("turboae-binary", 0, 600, 8e-3, {}),
        ("turboae-binary", 0, 3000, 6e-3, dict(decoder="trellis")),
        ("turboae-half", 3, 600, 5e-3, {}),
        ("deepcode-m1db", -1, 20_000, 1.3e-4, {}),
        ("deepcode-0db-fb20db", 0, 20_000, 1e-4, {}),
        ("deepcode-0db-fb10db", 0, 5000, 3.5e-3, {}),
    ],
)
def test_learned_codes_reach_their_targets(name, snr_db, frames, most, options):
    assert measure(name, snr_db, frames, **options).ber < most


@pytest.mark.parametrize("name", [n for n in shipped_models() if n.startswith("deepcode")])
@pytest.mark.parametrize("k", [50, 200])
def test_deepcode_keeps_its_power_limit(name, k, rng):
    model = load(name, k=k)
    noise, back = (
        rng.standard_normal((500_000 // k, width)) * (0 if db is None else 10 ** (-db / 20))
        for width, db in (
            (model.n, model.config["snr_db"]),
            (model.feedback_symbols, model.config["feedback_snr_db"]),
        )
    )
    symbols = model.encode(rng.integers(0, 2, (len(noise), k)), noise=noise, feedback_noise=back)
    assert 0.95 < np.mean(symbols**2) < 1.015
    assert abs(symbols).max() <= (model.config["peak"] or np.inf)


@pytest.mark.parametrize(("name", "delay"), [("deepcode-0db", 1), ("deepcode-0db-delayed", 50)])
def test_a_deepcode_symbol_hears_only_the_noise_of_its_past(name, delay, rng):
    model = load(name)
    noise = np.tile(rng.standard_normal(model.n), (model.n, 1))
    bits = np.tile(transmit(model, 1, 0)[0], (model.n, 1))
    changed = model.encode(bits, noise=noise + 2 * np.eye(model.n)) != model.encode(
        bits, noise=noise
    )
    assert changed.any()
    assert not np.tril(changed, delay - 1).any()


@pytest.mark.parametrize(("code", "level"), [("bch-63-51", 5), ("wimax-576-432", 3.5)])
@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_the_tuned_baseline_is_as_good_as_any_single_weight(code, level, schedule):
    how, frames = dict(code=code, schedule=schedule), 3_000_000 // int(code.split("-")[1])
    tried = [dict(scale=s) for s in (0.4, 0.6, 0.8)] + [dict(offset=o) for o in (0.5, 1, 2)]
    best = max(score("minsum", level, frames, **how, **weight) for weight in tried)
    assert score("tuned-minsum", level, frames, **how) > best - 0.05
