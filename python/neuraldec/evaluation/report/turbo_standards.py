"""The turbo codes of CCSDS and LTE beside log-MAP, and what a CRC adds."""

from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.codes.crc import Crc
from neuraldec.codes.turbo import CCSDS_PARITIES
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.recordings import lunar_frames
from neuraldec.evaluation.report.context import Report, decoder, fer, page, short, table
from neuraldec.evaluation.report.waterfalls import crossing
from neuraldec.runtime import load
from neuraldec.runtime.conditioning.gain_noise import working_snr_db

CCSDS, LTE = "tinyturbo-ccsds", "tinyturbo-lte"
WATERFALLS: list[tuple[str, str, dict[str, Any]]] = [
    *(
        (f"CCSDS k={k}, {rate}", CCSDS, dict(k=k, rate=rate))
        for k in (1784, 8920)
        for rate in CCSDS_PARITIES
    ),
    *((f"LTE k={k}", LTE, dict(k=k)) for k in (40, 1056, 6144)),
    ("LTE k=1056, n=1400", LTE, dict(k=1056, n=1400)),
]
SCALES = [dict(scale=scale) for scale in (0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85)]
PAIRS = [dict(scale=s, correction=c) for s in (0.85, 0.9, 0.95) for c in (0.7, 0.8, 0.9)]
AFF3CT: list[tuple[str, str, dict[str, Any], dict[float, float]]] = [
    (
        "CCSDS k=1784, 1/3, log-MAP",
        "turbo",
        dict(code="ccsds-turbo", k=1784, rate="1/3"),
        {0.5: 1.6e-2, 0.7: 6.2e-4, 0.9: 1.3e-5},
    ),
    (
        "LTE k=6144, scaled max-log",
        "maxlog",
        dict(code="lte", k=6144, scale=0.75),
        {0.6: 4.3e-2, 0.7: 4.6e-3, 0.8: 4.5e-4},
    ),
]
FLOORS_DB = {"1/2": 1.55, "1/3": 0.8, "1/4": 0.6, "1/6": 0.3}  # Eb/N0
CRC_CASES: list[tuple[str, str, dict[str, Any], str, float, float, float]] = [
    # Eb/N0 near a frame error rate of 0.01, one at which nearly all fail, and the frames there.
    ("CCSDS k=1784, 1/2", CCSDS, {}, "ccsds", 1.2, 0.0, 3e5),
    ("LTE k=1056", LTE, dict(k=1056), "24b", 0.8, -0.5, 3e5),
    ("FT8 with OSD", "nnms-ft8", dict(finish=True), "ft8", 2.0, -2.0, 2e4),
]


def _best(report: Report, ours: Experiment, choices: list[dict[str, Any]], snr_db: float) -> Any:
    """Chosen where `ours` fails often, so that few frames tell them apart."""
    every = [decoder("maxlog", estimate=True, code=ours.model.code, **own) for own in choices]
    frames = max(2e6 // ours.model.k, 600)
    return min(every, key=lambda each: report.at(each, round(snr_db, 2), frames).fer)


def _waterfall_row(report: Report, label: str, name: str, options: dict[str, Any]) -> list[str]:
    ours = decoder(name, estimate=True, **options)
    model, code = ours.model, ours.model.code
    own, own_errors = crossing(report, ours, working_snr_db(model.k / model.n, model.n) + 0.5)
    exact, errors = crossing(report, decoder("turbo", code=code), own - 0.04)
    cells = [
        label,
        f"{exact - ours.snr_of(0):.2f} ({errors})",
        f"{own - exact:+z.2f} ({own_errors})",
    ]
    for choices, below_db in (([dict(correction=0.69)], 0), (PAIRS, 0.1), (SCALES, 0)):
        best = _best(report, ours, choices, own - below_db)
        snr_db, errors = crossing(report, best, own)
        at = ", ".join(f"{best.options[name]:g}" for name in choices[0])
        cells.append(f"{snr_db - exact:+z.2f} ({errors})" + f" at {at}" * (len(choices) > 1))
    return cells


def _aff3ct_rows(report: Report) -> list[list[str]]:
    rows = []
    for label, name, options, curve in AFF3CT:
        own = decoder(name, **options)
        for ebn0_db, theirs in curve.items():
            counts = report.at(own, own.snr_of(ebn0_db), min(100 / theirs, 8e8 / own.model.k))
            rows.append([label, f"{ebn0_db:g}", short(theirs), fer(counts)])
    return rows


def _floor_row(report: Report, rate: str, ebn0_db: float) -> list[str]:
    ours = decoder(CCSDS, estimate=True, rate=rate)
    exact, snr_db = decoder("turbo", code=ours.model.code), ours.snr_of(ebn0_db)
    counts = [report.at(exact, snr_db, 2e5)]
    counts += [report.at(ours, snr_db + more_db, 2e5) for more_db in (0, 0.1, 0.4)]
    return [rate, f"{ebn0_db:g}", *map(fer, [*counts, report.at(ours, 30, 5e4)])]


def _mean_iterations(report: Report, experiment: Experiment, snr_db: float) -> str:
    model, rng = experiment.model, np.random.default_rng(0)
    bits = rng.integers(0, 2, (report.scaled(2000), model.k), np.uint8)
    sent = model.encode(model.crc.append(bits[:, : -model.crc.width]) if model.crc else bits)
    y = sent + 10 ** (-snr_db / 20) * rng.standard_normal(sent.shape)
    return f"{np.mean(np.asarray(model.decode_with_status(y).iterations)):.1f}"


def _crc_row(report: Report, case: Any) -> list[str]:
    label, name, options, crc, ebn0_db, hopeless_db, frames = case
    both = [decoder(name, estimate=True, **options, **more) for more in ({}, dict(crc=crc))]
    snr_db, low_db = both[0].snr_of(ebn0_db), both[0].snr_of(hopeless_db)
    undetected = decoder(name, estimate=True, count="undetected", crc=crc, **options)
    wrong, passing = (
        report.at(each, low_db, frames).frame_errors for each in (both[1], undetected)
    )
    return [
        f'{label}, `crc="{crc}"`',
        f"{ebn0_db:g}",
        " to ".join(_mean_iterations(report, each, snr_db) for each in both),
        " to ".join(fer(report.at(each, snr_db, 2e4)) for each in both),
        f"{passing} of {wrong:,}",
    ]


def _lunar_rows(folder: Path) -> list[list[str]]:
    model, rows = load(CCSDS, k=1784, rate="1/4"), []
    for station, y, bits in lunar_frames(folder):
        decoded, sent = (
            model.decode_with_status(y, randomizer="ccsds"),
            model.encode(bits, randomizer="ccsds"),
        )
        wrong, iterations = np.count_nonzero(decoded.values != bits), np.max(decoded.parts[2])
        rows.append([station, f"{np.mean(y * sent < 0):.1%}", str(iterations), str(wrong)])
    return rows


def _ft8_rows(path: Path) -> list[list[str]]:
    stored, rows = np.load(path), []
    llrs, listed = stored["llr_x8"] / np.float32(8), np.unpackbits(stored["codeword"], 1)[:, :91]
    heard = {message.tobytes() for message in listed}
    for label, finish, crc in (
        ("No OSD", False, "ft8"),
        ("OSD", True, None),
        ("OSD and the CRC", True, "ft8"),
    ):
        values = load("nnms-ft8", finish=finish, crc=crc).decode(llrs, input="llr")
        is_right = (values == listed).all(axis=1)
        others = values[~is_right & Crc("ft8", 91).check(values)]
        known = sum(message.tobytes() in heard for message in others)
        rows.append([label, str(is_right.sum()), str(len(others)), str(known)])
    return rows


def _recordings(folder: Path | None) -> list[str]:
    parts = []
    if folder and (rows := _lunar_rows(folder)):
        method = """One frame of DSLWP-B with k=1784 at rate 1/4, as three stations heard it. The
            gain and noise are estimated."""
        header = ["Station", "Wrong symbols", "Iterations", "Wrong bits"]
        parts.append(table("From lunar orbit", method, header, rows))
    if folder and (path := folder / "ft8_over_the_air.npz").exists():
        method = """Of 1122 frames in ft8_lib's test recordings, each listed with the message that
            WSJT-X found there. Some decode to another message whose CRC holds. Without OSD those
            also meet all 83 parity checks, so they are probably other stations' and not chance. The
            last column counts those that WSJT-X lists elsewhere in the recordings."""
        header = ["`nnms-ft8`", "Right", "Another message passes", "Of which WSJT-X found too"]
        parts.append(table("Real FT8 frames", method, header, _ft8_rows(path)))
    return parts


def turbo_standards(report: Report) -> str:
    return page(
        "The turbo codes of CCSDS and LTE",
        table(
            "Decibels behind log-MAP",
            """At a frame error rate of 0.01, interpolated between two points whose frame errors are
            in brackets. CCSDS has 10 iterations and LTE 6. Log-MAP runs in floats on whole frames,
            and is told the SNR. The others run in 16 bits on windows, and estimate the gain and
            noise. Unlearned is the same correction at ln 2, with no weights. The last two columns
            are classical too: the best of 9 pairs of one extrinsic scale and one correction, and
            of 7 scales without a correction, each chosen for its own row.""",
            ["Code", "Log-MAP's Eb/N0, dB", "Shipped", "Unlearned", "Best pair", "Best scale"],
            [_waterfall_row(report, *case) for case in WATERFALLS],
        ),
        table(
            "Beside AFF3CT's reference curves",
            "Frame error rates of the classical decoders, which are told the SNR.",
            ["Decoder", "Eb/N0 dB", "AFF3CT", "Here"],
            _aff3ct_rows(report),
        ),
        table(
            "Error floors",
            """Frame error rates of CCSDS's codes with k=1784, on 200,000 frames, or 50,000 at an
            SNR of 30 dB. Log-MAP and the first Shipped column have the same frames.""",
            ["Rate", "Eb/N0 dB", "Log-MAP", "Shipped", "0.1 dB more", "0.4 dB more", "30 dB"],
            [_floor_row(report, *case) for case in FLOORS_DB.items()],
        ),
        table(
            "With a CRC",
            """Each pair is without `crc` and then with it, on 2000 frames for the iterations and
            20,000 for the error rate. The last column is at an SNR at which nearly all frames fail,
            and counts the wrong frames that have `crc_ok`.""",
            ["Code", "Eb/N0 dB", "Mean iterations", "Frame error rate", "Undetected errors"],
            [_crc_row(report, case) for case in CRC_CASES],
        ),
        *_recordings(report.trisat),
    )
