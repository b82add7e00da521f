"""The packet link on a simulated dongle: what each fault costs, a whole file, and lost bursts."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.common.faults import FaultLog
from neuraldec.evaluation.damage import damaged_packets
from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.report.air import STEP_DB, crossing
from neuraldec.evaluation.report.context import Report, page, table
from neuraldec.evaluation.report.crowded_band import MODEL, PACKET_BYTES, RATES, neighbours, pulses
from neuraldec.link.air.dongle import EVERY_FAULT, Dongle, Faults
from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets import Packet, PacketFormat, PacketReceiver, frames_of, packet_in
from neuraldec.link.packets.decoding import PacketDecoder
from neuraldec.runtime import load

PACKETS, FILE_SNR_DB = 400, 16
ALONE = "The decoder alone, with no receiver"
CLEAN = Faults(5.2, clock=50e-6)
# Each of these, and of the faults, starts from an SNR near its answer.
LINKS = [
    ("nnms-ar4ja-2048-1024", "bpsk", -1.4),
    ("nnms-ar4ja-2048-1024", "qpsk", 1.5),
    ("nnms-wifi-1944-1296", "qpsk", 3.4),
    (MODEL, "qpsk", 4.8),
    ("nnms-wifi-1944-1620", "qpsk", 5.5),
]
FAULTS = {
    "None": CLEAN,
    "Offset of 50 kHz": replace(CLEAN, offset=50e3),
    "Offset of -25 kHz": replace(CLEAN, offset=-25e3),
    "Drift of 200 Hz/s": replace(CLEAN, drift=200),
    "DC spike as strong as the signal": replace(CLEAN, spike=1),
    "Linewidth of 100 Hz": replace(CLEAN, snr_db=5.8, linewidth=100),
    "Echoes [1, 0.7, 0.4], a symbol apart": replace(CLEAN, snr_db=9.6, echoes=(1, 0.7, 0.4)),
    "All of them, 20 kHz off": replace(EVERY_FAULT, snr_db=10.8),
}


def _lost(
    format: PacketFormat, faults: Faults | None, packets: int, seed: int, snr_db: float
) -> int:
    """Without `faults`, the frames go straight to the decoder, which is told their SNR."""
    model, rates = format.model, RATES
    rng = np.random.default_rng([seed, round(1000 * snr_db) % 2**32])
    sent = (Packet(number, rng.bytes(PACKET_BYTES)) for number in range(packets))
    if not faults:
        noisy = ChannelStream(Channel(snr_db=snr_db), rng)
        heard = (noisy(model.encode(frames_of(packet, model.k))) for packet in sent)
        decoder = PacketDecoder(model, 2, True)
        return sum(not any(map(packet_in, decoder.attempts(y, snr_db))) for y in heard)
    dongle = Dongle(replace(faults, snr_db=snr_db), rates, 1, int(rng.integers(1 << 60)))
    shaper, receiver = Shaper(rates, 1), PacketReceiver(format, rates, FaultLog("", silent=True))
    for packet in sent:
        receiver.push(dongle(shaper(format.build(packet))))
    return packets - receiver.tally.good


def _models(report: Report) -> str:
    count, rows = report.scaled(PACKETS // 4), []
    for name, modulation, near_db in LINKS:
        format = PacketFormat(load(name), modulation)
        lost = partial(_lost, format, CLEAN, count, report.sweep.seed)
        snr_db, errors = crossing(lost, near_db, count, 0.1)
        rate = PACKET_BYTES * RATES.symbol_rate / format.symbols_for(PACKET_BYTES) / 1000
        rows.append([name, modulation, f"{snr_db:z.1f} ({errors})", f"{rate:.1f}"])
    method = f"""For `neuraldec send`, on Gaussian noise at 50 kbaud, with packets of {PACKET_BYTES}
        bytes. At this Es/N0 a tenth of the packets is lost, so allow a decibel more. It lies
        between two runs of {count} packets, whose losses follow. The throughput counts every
        symbol of a burst, and grows in step with the symbol rate."""
    return table(
        "Which model to send with", method, ["Model", "Modulation", "Es/N0, dB", "kB/s"], rows
    )


def _costs(report: Report) -> str:
    count, rows, found = report.scaled(PACKETS), [], {}
    for label, faults in {ALONE: None, **FAULTS}.items():
        lost = partial(_lost, PacketFormat(load(MODEL)), faults, count, report.sweep.seed)
        found[label], errors = crossing(lost, (faults or CLEAN).snr_db, count, 0.1)
        cost = found[label] - found[ALONE if label in (ALONE, "None") else "None"]
        rows.append([label, f"{found[label]:.2f} ({errors})", f"{cost:z.2f}" * bool(faults)])
    method = f"""The SNR in dB at which a tenth of the packets is lost, interpolated between runs of
        {count} packets {STEP_DB} dB apart, whose losses follow. Packets of {PACKET_BYTES} bytes go
        in {MODEL} and QPSK at 50 kbaud, and are sampled at 2.4 MHz by a clock that is 50 ppm out.
        The receiver is told nothing but the two rates. The first cost is that of synchronisation,
        against the same decoding steps alone, and the others are against no fault. Each SNR is good
        to about 0.05 dB."""
    return table("What each fault costs", method, ["Fault", "SNR", "Cost, dB"], rows)


def _whole_file(report: Report) -> str:
    size, command = report.scaled(1e6), [sys.executable, "-m", "neuraldec"]
    with tempfile.TemporaryDirectory() as folder:
        sent, copy = Path(folder, "sent"), Path(folder, "copy")
        sent.write_bytes(np.random.default_rng(report.sweep.seed).bytes(size))
        sending = [*command, "send", str(sent), "--radio", "file:-", "--quiet", "--simulate-dongle"]
        receiving = [*command, "receive", "-o", str(copy), "--radio", "file:-", "--quiet"]
        pipe = subprocess.PIPE
        with subprocess.Popen([*sending, f"--snr-db={FILE_SNR_DB}"], stdout=pipe) as sender:
            done = subprocess.run(receiving, stdin=sender.stdout, stderr=pipe, text=True)
            sender.communicate()
        is_exact = copy.exists() and copy.read_bytes() == sent.read_bytes()
    counts = next((line for line in done.stderr.splitlines()[::-1] if "packets good" in line), "")
    method = f"""`neuraldec send --simulate-dongle` piped into `neuraldec receive`: one pass,
        without feedback, with all of those faults at {FILE_SNR_DB} dB. The SNR that the receiver
        gives is that behind its equaliser."""
    row = [str(size), "yes" if is_exact else "no", counts]
    return table("A whole file", method, ["Bytes", "Exact", "The receiver's account"], [row])


def _lost_bursts(report: Report) -> str:
    rows = []
    for model, size, snr_db in ((MODEL, 1e6, 8), ("deepcode-0db-peak", 3e4, 0.5)):
        size = report.scaled(size)
        if run := in_flowgraph("lossy-link", model=model, size=size, snr_db=snr_db):
            exact = "yes" if run["exact"] else "no"
            dropped = f"{run['dropped']} of {run['bursts']}"
            rows.append([model, f"{snr_db:g}", str(size), dropped, exact])
    method = """`send` and `receive` with `--feedback`, in two processes. A relay between them drops
        each burst with a chance of a tenth, and adds noise. The receiver starts 2 s late."""
    header = ["Model", "SNR dB", "Bytes", "Bursts dropped", "Exact"]
    return table("Lost bursts", method, header, rows)


def _damage(report: Report) -> str:
    counts = damaged_packets(report.scaled(1e6), np.random.default_rng(report.sweep.seed))
    method = """Packets of up to 200 bytes, each with flipped bits, a run of random bits, a frame
        zeroed, lost or taken from another packet, or its end cut off. CRC-32 lets about one in
        4e9 through; a file also has its SHA-256."""
    return table("Damaged packets", method, ["Damaged", "Delivered"], [list(map(str, counts))])


def packets(report: Report) -> str:
    parts = (
        part(report)
        for part in (_models, _costs, neighbours, pulses, _whole_file, _lost_bursts, _damage)
    )
    return page("Packets through a simulated dongle", *parts)
