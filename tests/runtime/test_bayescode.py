import numpy as np
import pytest
import torch

from neuraldec import load
from neuraldec.evaluation.report.bayescode import _learned
from neuraldec.training.rare_errors import bit_error_rates

MODEL = "bayescode-4-12"


def random_frames(model, rng, frames, snr_db):
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    return bits, rng.normal(0, 10 ** (-snr_db / 20), (frames, model.n))


@pytest.mark.parametrize("name", [MODEL, "bayescode-3-9", "bayescode-4-6"])
def test_one_model_keeps_its_power_and_peak_over_its_range_and_beyond(name, rng):
    model = load(name)
    low, high = model.config["snr_range"]
    assert high - low >= 6
    for snr_db in (low - 3, low, low + 2.5, high, high + 20):
        bits, noise = random_frames(model, rng, 2000, snr_db)
        on_sync_word = rng.normal(0, 10 ** (-snr_db / 20), 4096)
        sent, decoded = model.simulate(bits, noise, earlier=on_sync_word)
        assert 0.9 < np.mean(sent**2) < 1.02 and abs(sent).max() <= 2.5
        assert snr_db < low + 2 or np.mean(decoded != bits) < 2e-4


def test_at_0_db_errors_are_rare_and_impulses_need_not_be_announced(rng):
    model = load(MODEL)
    bits, noise = random_frames(model, rng, 20_000, 0)
    assert np.sum(model.simulate(bits, noise)[1] != bits) < 8  # Deepcode would make 30
    sent, decoded = model.simulate(bits, rng.standard_t(3, noise.shape) / 3**0.5)
    assert np.mean(decoded != bits) < 1e-4 and np.mean(sent**2) < 1.02


def test_a_symbol_hears_only_the_noise_of_earlier_rounds(rng):
    model = load(MODEL)
    bits, noise = random_frames(model, rng, 20, 0)
    place, other = 5 * model.code.groups, noise.copy()
    other[:, place:] *= -1
    same = model.encode(bits, noise=noise) == model.encode(bits, noise=other)
    assert same[:, : place + model.code.groups].all() and not same.all()


def test_the_llrs_are_the_true_odds_and_importance_sampling_finds_the_same_errors(rng):
    model, snr_db = load(MODEL), -2
    bits, noise = random_frames(model, rng, 4000, snr_db)
    y = model.encode(bits, noise=noise, snr_db=snr_db) + noise
    llrs = model.decode(y, snr_db, output="llr")
    counted = np.mean((llrs > 0) != bits)
    assert np.mean(1 / (1 + np.exp(abs(llrs)))) == pytest.approx(counted, rel=0.15)
    torch.manual_seed(0)
    sampled = bit_error_rates(
        _learned(model, snr_db), model.code, torch.tensor([-2.0]), 20_000, 2.5
    )
    assert sampled.item() == pytest.approx(counted, rel=0.2)


def test_symbols_that_were_sent_for_other_noise_are_not_decoded_in_silence(rng, caplog):
    model = load(MODEL)
    bits, noise = random_frames(model, rng, 100, 0)
    assert np.array_equal(model.decode(model.encode(bits, noise=noise) + noise), bits)
    assert not caplog.text
    model.decode(model.encode(bits) + noise)
    assert "do not fit" in caplog.text


def test_what_it_cannot_do_is_refused():
    with pytest.raises(ValueError, match="deepcode-0db-fb20db"):
        load(MODEL).encode(np.zeros(52), feedback_noise=np.zeros(156))
    with pytest.raises(ValueError, match="agree exactly"):
        load(MODEL, backend="torch")
    with pytest.raises(ValueError, match="valid setting"):
        load(MODEL).check_settings([1 << 60] * 12)
