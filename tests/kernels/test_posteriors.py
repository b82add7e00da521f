import hashlib

import numpy as np
import pytest
import torch

from neuraldec import load
from neuraldec.runtime.conditioning.noise_fit import Noise
from neuraldec.runtime.decoders.bayescode_rounds import DRIVE_STEPS, Setting, Transmission

UNIT_SCALE = 4096


def ranked(posteriors, groups):
    """Each group's costs in nats, its messages and their amplitudes, the likeliest first."""
    keys, amplitudes = (
        each.swapaxes(1, 2).reshape(-1, each.shape[1])[:groups]
        for each in (posteriors.keys, posteriors.amplitudes)
    )
    return keys // keys.shape[1] / 64, keys % keys.shape[1], amplitudes / 256


@pytest.mark.parametrize("name", ["bayescode-4-12", "bayescode-3-9"])
def test_each_round_is_torchs_network_and_bayes_rule(name, rng):
    model, noise = load(name), Noise.gaussian(0)
    code, network, (low, high) = model.code, model.network(), model.config["snr_range"]
    setting, groups = Setting(noise, DRIVE_STEPS // 3, UNIT_SCALE), 3 * code.groups
    rounds = Transmission(model, rng.integers(0, 2, (3, model.k), np.uint8), setting)
    drive_db, exact = torch.tensor([low + (high - low) / 3]), np.zeros((groups, code.messages))
    for round in range(code.rounds):
        y = (rounds.symbols(round) + rng.normal(size=(3, code.groups))).astype(np.float32)
        costs, messages, amplitudes = ranked(rounds.posteriors, groups)
        with torch.no_grad():
            wanted = network(torch.tensor(costs[None]).float(), None, round, drive_db)[0]
        assert np.allclose(amplitudes, wanted, atol=0.2)
        assert abs(amplitudes - wanted.numpy()).mean() < 0.02
        exact[np.arange(groups)[:, None], messages] += noise.log_density(
            y.reshape(-1, 1) - amplitudes
        )
        rounds.hear(round, y)
    gray = np.arange(code.messages) ^ np.arange(code.messages) >> 1
    ones = [gray >> bit & 1 == 1 for bit in reversed(range(code.bits))]
    llrs = [np.logaddexp.reduce(exact.T[one]) - np.logaddexp.reduce(exact.T[~one]) for one in ones]
    assert np.allclose(rounds.posteriors.llrs(), np.transpose(llrs), atol=0.15)


def test_every_processor_and_release_sends_the_same_symbols():
    """If this digest changes, two ends that differ by that change can no longer talk."""
    model, digest = load("bayescode-4-12"), hashlib.sha256()
    stream = np.frombuffer(hashlib.shake_128(b"bayescode").digest(300 * 208), np.uint8)
    bits, noise = np.split(stream.reshape(300, 208), [model.k], axis=1)
    for shape, scale in ((0, UNIT_SCALE), (2, 3000), (5, 5000)):
        setting = Setting(Noise(shape, 195), 77, scale)
        sent = model.encode_at(bits & 1, (noise - 127.5).astype(np.float32) / 70, setting)
        digest.update(sent.astype("<f4").tobytes())
    assert digest.hexdigest()[:16] == "a4e1b89afa5abf46"
