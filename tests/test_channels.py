import numpy as np
import pytest

from neuraldec import Channel, ChannelStream
from neuraldec.channels import KINDS


@pytest.mark.parametrize(
    ("text", "power"),
    [("awgn", 0.5), ("t:nu=6", 0.5), ("radar:p=0.1,sigma2=2", 0.9), ("markov:swing_db=3", 0.625)],
)
def test_noise_has_its_stated_power(text, power):
    noise = ChannelStream(Channel.parse(text).at(3.0103), 0)(np.zeros(400_000))
    assert noise.var() == pytest.approx(power, rel=0.03)


def test_fading_echo_dc_and_gain():
    fading = ChannelStream(Channel("rayleigh", 200), 0)
    assert np.allclose(fading(np.ones(100_000)), fading.fading, atol=1e-6)
    assert np.mean(fading.fading**2) == pytest.approx(1, rel=0.02)
    echo = ChannelStream(Channel("echo", 200, delay=2, dc=1, gain=2), 0)
    assert np.allclose(echo(np.array([1, 0, 0, 0])), [4, 2, 2.8, 2])


@pytest.mark.parametrize("kind", KINDS)
def test_the_output_does_not_depend_on_the_cuts(kind, rng):
    x, cut = rng.standard_normal(1000), ChannelStream(Channel(kind), 5)
    parts = [cut(part) for part in np.split(x, [1, 1, 8, 501])]
    assert np.array_equal(np.concatenate(parts), ChannelStream(Channel(kind), 5)(x))


@pytest.mark.parametrize("text", ["awgn", "t", "radar", "markov", "echo:dc=0.3"])
def test_true_llrs_are_calibrated(text, rng):
    channel, x = Channel.parse(text), rng.choice([-1, 1], 200_000)
    soft = np.tanh(channel.llr(ChannelStream(channel, 0)(x)) / 2)
    assert np.mean(soft * x) == pytest.approx(np.mean(soft**2), abs=0.004)


@pytest.mark.parametrize("text", ["pink", "t:nu=2", "radar:q=1", "radar:p=x", "awgn:snr_db=nan"])
def test_bad_channels_are_refused(text):
    with pytest.raises(ValueError, match=r"must be|needs a number"):
        Channel.parse(text)
