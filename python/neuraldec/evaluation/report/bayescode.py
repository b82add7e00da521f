"""Bayescode, offline and through the live link, beside Deepcode and classical schemes."""

from statistics import median
from typing import Any

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.report.context import Report, ber, decoder, page, short, table
from neuraldec.runtime import load, shipped_models
from neuraldec.runtime.conditioning.noise_fit import Noise
from neuraldec.runtime.decoders.bayescode_rounds import DRIVE_STEPS
from neuraldec.runtime.decoders.feedback import SYNC_SYMBOLS

MODEL, DEEPCODE = "bayescode-4-12", "deepcode-0db-peak"
PLAIN_BITS, PLAIN_ERRORS, LEAST_PLAIN_BER = 2e8, 200, 5e-8
SAMPLINGS, PARTICLES, TUNING_STEPS = 8, 20_000, 800
LEVELS = -1, 0, 1  # dB
NOISES = {
    "Student's t, 3 degrees of freedom": "t:nu=3",
    "Impulses of deviation 5 on 5 %": "radar:p=0.05,sigma2=5",
    "Impulses of deviation 20 on 0.2 %": "radar:p=0.002,sigma2=20",
}
FILE_BYTES, FILE_SNR_DB, FILE_RUNS = 30_000, 8, 3


def _sampled(report: Report, scheme: Any, model: Any, snr_db: float) -> tuple[float, str, float]:
    """By importance sampling: the BER, the same with its standard error, and the mean power."""
    import torch

    from neuraldec.training.rare_errors import bit_error_rates, round_powers

    torch.manual_seed(report.sweep.seed)
    how = model.code, torch.tensor([float(snr_db)]), report.scaled(PARTICLES)
    rates = [bit_error_rates(scheme, *how, model.config["peak"]).item() for _ in range(SAMPLINGS)]
    with torch.no_grad():
        power = np.mean([round_powers(scheme, *how).mean().item() for _ in range(4)])
    mean, error = float(np.mean(rates)), np.std(rates, ddof=1) / SAMPLINGS**0.5
    return mean, f"{short(mean)} ± {100 * error / max(mean, 1e-300):.0f} %", float(power)


def _learned(model: Any, snr_db: float) -> Any:
    """The network in floats, at the drive that its kernel takes for this SNR."""
    network, (low, high) = model.network(), model.config["snr_range"]
    step = model.planned(Noise.gaussian(snr_db))[0].drive_step
    drive_db = low + (high - low) * step / DRIVE_STEPS
    return lambda costs, ranked, round, snrs_db: network(
        costs, ranked, round, 0 * snrs_db + drive_db
    )


def _power(report: Report, model: Any, snr_db: float, channel: str = "awgn") -> str:
    rng = np.random.default_rng(report.sweep.seed)
    bits = rng.integers(0, 2, (report.scaled(2e4), model.k), np.uint8)
    stream = ChannelStream(Channel.parse(channel).at(snr_db), rng)
    noise, earlier = stream(np.zeros((len(bits), model.n))), stream(np.zeros(SYNC_SYMBOLS))
    if model.needs_exact_feedback:
        return f"{np.square(model.simulate(bits, noise, earlier=earlier)[0]).mean():.2f}"
    return f"{np.square(model.encode(bits, noise=noise)).mean():.2f}"


def _plain(report: Report, name: str, snr_db: float, channel: str = "awgn", **more: Any) -> str:
    own = decoder(name, channel, **more)
    bits = PLAIN_BITS if channel == "awgn" else PLAIN_BITS / 4
    return ber(report.at(own, snr_db, bits / own.model.k, PLAIN_ERRORS))


def _curves(report: Report) -> str:
    rows = []
    for name in (name for name in shipped_models() if name.startswith("bayescode")):
        low, high = (model := load(name)).config["snr_range"]
        for snr_db in range(round(low), round(high) + 1):
            rate, sampled, _ = _sampled(report, _learned(model, snr_db), model, snr_db)
            plain = _plain(report, name, snr_db) if rate > LEAST_PLAIN_BER else ""
            rows.append([name, str(snr_db), _power(report, model, snr_db), plain, sampled])
    method = f"""BER on Gaussian noise, with a peak amplitude of 2.5. Plain simulation runs the
        kernel as a link does, which is told nothing and learns the noise from its feedback. It
        stops at {PLAIN_ERRORS} frame errors or 200 million bits. The last column is an estimate by
        importance sampling, with its standard error, of the same network in floats and told the
        SNR. No real link has noise that is Gaussian as far out as its lowest figures assume."""
    header = ["Model", "SNR dB", "Mean power", "Plain simulation", "Importance sampling"]
    return table("Offline", method, header, rows)


def _with_power(report: Report, scheme: Any, model: Any, snr_db: float) -> str:
    _, rate, power = _sampled(report, scheme, model, snr_db)
    return f"{rate}, at {power:.2f}"


def _classical(report: Report, model: Any, name: str) -> list[str]:
    import torch

    from neuraldec.evaluation.posterior_schemes import tuned

    torch.manual_seed(report.sweep.seed)
    schemes = tuned(name, model.code, model.config["peak"], LEVELS, report.scaled(TUNING_STEPS))
    found = zip(schemes, LEVELS, strict=True)
    return [name, *(_with_power(report, scheme, model, snr_db) for scheme, snr_db in found)]


def _beside(report: Report) -> str:
    from neuraldec.evaluation.posterior_schemes import SCHEMES

    model = load(MODEL)
    rows = [[MODEL, *(_with_power(report, _learned(model, s), model, s) for s in LEVELS)]]
    rows += [_classical(report, model, name) for name in SCHEMES]
    cells = (
        f"{_plain(report, DEEPCODE, s)}, at {_power(report, load(DEEPCODE), s)}" for s in LEVELS
    )
    rows.append([DEEPCODE, *cells])
    rows.append(
        ["Turbo, no feedback", *(f"{_plain(report, 'turbo', s, k=52)}, at 1" for s in LEVELS)]
    )
    method = """BER at rate 1/3 and a peak amplitude of at most 2.5, and the mean power at which it
        was reached. The four classical schemes have Bayescode's groups, posterior and decoder, and
        differ only in their constellations. They are tuned for each SNR, with up to 72 numbers,
        while one Bayescode model serves all three. Those rows and the first are by importance
        sampling."""
    return table("Beside other codes", method, ["Code", *(f"{s} dB" for s in LEVELS)], rows)


def _impulses(report: Report) -> str:
    rows = []
    for label, channel in NOISES.items():
        cells = (
            f"{_plain(report, name, 0, channel)}, at {_power(report, load(name), 0, channel)}"
            for name in (MODEL, DEEPCODE)
        )
        rows.append([label, *cells])
    method = "BER and mean power at 0 dB, by plain simulation. Neither code is told of the noise."
    return table("Impulsive noise", method, ["Noise", MODEL, DEEPCODE], rows)


def _live(report: Report) -> list[str]:
    rows = []
    for label, channel, bits in (("Gaussian", {}, 2.1e8), ("Student's t", dict(kind="t"), 3e7)):
        frames = max(report.scaled(bits / 52), 4096)
        how = dict(
            model=MODEL, snr_db=0, frames=frames, window=2048, channel=channel | {"gain": -0.013}
        )
        if live := in_flowgraph("feedback", **how):
            bits = 52 * live["frames"]
            rate = f"{short(live['bit_errors'] / bits)} ({live['frame_errors']})"
            measured = f"{live['power']:.3f}", f"{live['peak']:g}", f"{live['rate']:.4f}"
            rows.append([label, short(bits), rate, *measured])
    method = f"""`{MODEL}` at 0 dB between two processes, with both directions on loopback TCP and
        2048 frames in flight. The channel's gain is -0.013, and the link is told neither that nor
        the noise. The rate counts sync, flush and marker symbols."""
    header = ["Noise", "Bits", "BER", "Mean power", "Peak", "Rate"]
    return [table("Through the blocks", method, header, rows)] * bool(rows)


def _file(report: Report) -> list[str]:
    how = dict(size=report.scaled(FILE_BYTES), snr_db=FILE_SNR_DB)
    names, count = (MODEL, DEEPCODE), max(round(FILE_RUNS * report.effort), 1)
    pairs = [[in_flowgraph("through-dongle", model=n, **how) for n in names] for _ in range(count)]
    if not pairs[0][0]:
        return []
    rows = [
        [
            name,
            f"{sum(r['exact'] for r in runs)} of {count}",
            f"{median(r['seconds'] for r in runs):.1f}",
        ]
        for name, runs in zip(names, zip(*pairs, strict=True), strict=True)
    ]
    method = f"""{how["size"]} bytes by `send --simulate-dongle --feedback`, with every fault of
        that dongle at {FILE_SNR_DB} dB. The two models take turns. The time is the median, and
        includes both commands' start."""
    return [table("A file through the dongle", method, ["Model", "Exact", "Seconds"], rows)]


def bayescode(report: Report) -> str:
    parts = _curves(report), _beside(report), _impulses(report), *_live(report), *_file(report)
    return page("Bayescode", *parts)
