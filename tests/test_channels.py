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


@pytest.mark.parametrize(
    "text",
    [
        "awgn:taps=0",
        "awgn:taps=1/x",
        "awgn:colour=1",
        "awgn:pulses=2",
        "pink",
        "t:nu=2",
        "radar:q=1",
        "radar:p=x",
        "awgn:snr_db=nan",
    ],
)
def test_bad_channels_are_refused(text):
    with pytest.raises(ValueError, match=r"must be|needs a number"):
        Channel.parse(text)


ALL_AT_ONCE = dict(taps=[1, 0, 0.5], carrier=1, colour=0.5, pulses=0.1, pulse_length=30)


@pytest.mark.parametrize("more", [{}, dict(drift=0.01, iq_gain_db=1, taps=[1, 0.5j])])
def test_interference_does_not_depend_on_the_cuts(more, rng):
    channel = Channel("radar", **ALL_AT_ONCE | more)
    x = rng.standard_normal(3000) * (1j if more else 1)
    cut = ChannelStream(channel, 5)
    parts = [cut(part) for part in np.split(x, [1, 1, 8, *range(20, 3000, 17)])]
    assert np.allclose(np.concatenate(parts), ChannelStream(channel, 5)(x), atol=1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_interference_is_as_stated(dtype):
    def heard(text, x=None):
        return ChannelStream(Channel.parse(text), 0)(np.zeros(400_000, dtype) if x is None else x)

    assert np.allclose(
        heard("awgn:snr_db=200,taps=3/0/-4", np.eye(4, dtype=dtype)[0]), [0.6, 0, -0.8, 0]
    )
    noise = heard("awgn:snr_db=3.0103,colour=0.8")
    assert np.mean(abs(noise) ** 2) == pytest.approx(0.5, rel=0.03)
    assert np.mean(noise[1:] * noise[:-1].conj()) == pytest.approx(0.4, rel=0.03)
    tone = heard("awgn:snr_db=200,carrier=2,carrier_frequency=0.5")
    assert np.mean(abs(tone) ** 2) == pytest.approx(2, rel=1e-3)
    assert np.allclose(tone[2:] + tone[:-2], 2 * np.cos(0.5) * tone[1:-1], atol=1e-4)
    pulses = heard("awgn:snr_db=200,pulses=0.04,pulse_length=12,pulse_deviation=3")
    hit = abs(pulses) > 1e-7
    assert hit.mean() == pytest.approx(0.04, rel=0.1) and pulses[hit].std() == pytest.approx(
        3, rel=0.03
    )
    assert np.diff(np.flatnonzero(np.diff(hit, prepend=False)))[::2].min() == 12


def test_drift_and_imbalance_are_for_complex_symbols():
    channel = Channel(snr_db=200, drift=np.pi / 2, iq_gain_db=6.0206, iq_degrees=30)
    assert np.allclose(
        ChannelStream(channel)(np.ones(2, complex)), [1 + 1j, 3**0.5 * 1j], atol=1e-4
    )
    with pytest.raises(ValueError, match="need complex symbols"):
        ChannelStream(channel)(np.ones(2))
