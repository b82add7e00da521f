"""What it costs not to be told a stream's phase, its levels, or where its frames are."""

import numpy as np

from neuraldec.evaluation.report.context import Report, page, short, table
from neuraldec.runtime import load
from neuraldec.sync import FrameFinder, word_bits

K7, STREAM_BITS = "trellis-ccsds-k7", 100_000
RATES = [
    ("1/2", None, 3.0),
    ("2/3", "1101", 4.7),
    ("3/4", "110110", 5.8),
    ("5/6", "1101100110", 6.8),
    ("7/8", "11010101100110", 7.5),
]


def _noisy(y: np.ndarray, snr_db: float, rng: np.random.Generator) -> np.ndarray:
    return (y + rng.normal(0, 10 ** (-snr_db / 20), y.shape)).astype(np.float32)


def _phase(report: Report, rng: np.random.Generator) -> str:
    rows, streams = [], report.scaled(60)
    for rate, pattern, snr_db in RATES:
        sender = load("viterbi", termination="truncated", k=STREAM_BITS, puncture=pattern)
        plain, learned = (
            load(name, termination="streaming", puncture=pattern) for name in ("viterbi", K7)
        )
        errors, period = np.zeros(3, int), (pattern or "11").count("1")
        for _ in range(streams):
            bits = rng.integers(0, 2, STREAM_BITS, np.uint8)
            y, early = _noisy(sender.encode(bits), snr_db, rng), np.zeros(rng.integers(period))
            aligned = learned.decode(np.concatenate([early, y]), align=True)
            for i, decoded in enumerate([plain.decode(y, snr_db), learned.decode(y), aligned]):
                errors[i] += np.count_nonzero(decoded[: len(bits) - 8] != bits[:-8])
        rates = (f"{short(count / streams / STREAM_BITS)} ({count})" for count in errors)
        rows.append([rate, pattern or "", f"{snr_db:g}", *rates])
    method = f"""BER of the streaming K=7 code on {streams} streams of {STREAM_BITS} bits, with the
        count of wrong bits, which come in bursts. Viterbi is told the SNR and the phase. The
        model finds the gain and noise itself, and with align also a random phase."""
    header = ["Rate", "Pattern", "SNR dB", "Viterbi", K7, "With align"]
    return table("Phase and puncturing", method, header, rows)


def _bursts(report: Report, rng: np.random.Generator) -> str:
    rows, count, snr_db = [], report.scaled(2000), 3.5
    sender = load("viterbi", termination="truncated", k=614)
    plain, learned = (load(name, termination="streaming") for name in ("viterbi", K7))
    for gap_db in (0, 10, 20, 30):
        failed = np.zeros(2, int)
        for _ in range(count):
            bits = rng.integers(0, 2, sender.k, np.uint8)
            y, start = _noisy(sender.encode(bits), snr_db, rng), rng.integers(2800)
            window = rng.normal(0, y.std() * 10 ** (-gap_db / 20), 4096)
            window[start : start + len(y)] = y
            told = plain.decode(window[start % 2 :], snr_db)
            found = learned.decode(window * 10 ** rng.uniform(-3, 3), align=True)
            failed += [bits[8:-8].tobytes() not in each.tobytes() for each in (told, found)]
        rows.append([str(gap_db), *map(str, failed)])
    method = f"""Bursts with a wrong bit, of {count} at {snr_db} dB. Each fills 30 % of 4096
        symbols, at a random place in noise. Its first and last 8 bits do not count."""
    header = [
        "Gap, dB down",
        "Viterbi, told the gain, noise and phase",
        f"{K7} with align, any gain",
    ]
    return table("Bursts", method, header, rows)


def _sync(report: Report, rng: np.random.Generator) -> str:
    rows, count, n = [], report.scaled(20_000), 576
    for word, levels in (("034776C7272895B0", (-3, 0)), ("1ACFFC1D", (0, 3))):
        sync = word_bits(word)
        for snr_db in levels:
            bits = np.hstack([np.tile(sync, (count, 1)), rng.integers(0, 2, (count, n), np.uint8)])
            words = FrameFinder(word, n).push(_noisy(2.0 * bits - 1, snr_db, rng).ravel())[1]
            right = sum(found.place % bits.shape[1] == 0 for found in words)
            from_noise = FrameFinder(word, n).push(rng.standard_normal(bits.size, np.float32))[1]
            figures = len(sync), snr_db, count - right, len(words) - right, len(from_noise)
            rows.append(list(map(str, figures)))
    method = f"""A continuous stream of {count} frames of {n} random symbols, and then as many
        symbols of noise alone. The settings are frame_sync's defaults."""
    header = ["Word, bits", "SNR dB", "Frames missed", "At a wrong place", "From noise"]
    return table("Finding frames", method, header, rows)


def _hard_decisions(report: Report, rng: np.random.Generator) -> str:
    rows, count, wrong = [], report.scaled(10_000), 0.04
    bp = load("bp", code="wimax-576-288", iterations=50)
    for name, model in (("bp, 50 iterations", bp), ("nnms", load("nnms-wimax-576-288"))):
        bits = rng.integers(0, 2, (count, model.k), np.uint8)
        y = model.encode(bits) * np.where(rng.random((count, model.n)) < wrong, -1, 1)
        told = model.decode(y * np.log((1 - wrong) / wrong), input="llr")
        rows.append([name, *(str((d != bits).any(axis=1).sum()) for d in (told, model.decode(y)))])
    method = f"Frame errors in {count} frames of WiMAX(576,288), with 4 % of the symbols flipped."
    return table("Hard decisions", method, ["Decoder", "True LLRs", "Given ±1"], rows)


def signals(report: Report) -> str:
    rng = np.random.default_rng(report.sweep.seed)
    parts = (part(report, rng) for part in (_phase, _bursts, _sync, _hard_decisions))
    return page("Other people's signals", *parts)
