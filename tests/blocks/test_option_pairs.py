"""Every pair of the decoder's options decodes a clean signal, or is refused with its reason."""

import random
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from gnuradio import neuraldec as nd

from flowgraphs import run, source, through_pdus
from helpers import command
from neuraldec import load
from neuraldec.modulation import constellation_of
from neuraldec.sync import randomizer_sequence, word_bits

FAMILIES = {
    "ldpc": ("nnms-wifi-648-324", {}),
    "nr": ("nnms-nr", dict(k=200, n=480)),
    "short": ("bp", dict(code="polar-64-32")),
    "k7": ("trellis-ccsds-k7", dict(k=186, termination="terminated")),
    "stream": ("trellis-ccsds-k7", dict(k=208, termination="streaming")),
    "turbo": ("tinyturbo-lte", dict(k=104)),
    "recurrent": ("nrsc-757", dict(k=96)),
    "mind": ("mind-757", dict(k=96)),
    "learned": ("turboae-half", {}),
}
OPTIONS = {
    "family": list(FAMILIES),
    "form": ["stream", "array", "frame", "pdu", "command"],
    "format": ["float32", "int8", "uint8", "int16", "bits", "packed-bits"],
    "modulation": ["real", "bpsk", "qpsk", "8psk", "16qam"],
    "sync": [None, "1ACFFC1D"],
    "randomizer": [None, "ccsds17"],
    "front_end": [False, True],
    "puncture": [None, "1111110", "11111110"],
    "packed": [False, True],
}
USUAL = {name: values[0] for name, values in OPTIONS.items()}
INTEGERS, COMPLEX = OPTIONS["format"][1:], OPTIONS["modulation"][1:]
BLOCKS = {"stream": nd.stream_decoder, "frame": nd.decoder, "pdu": nd.pdu_decoder}
# Each is a part of the reason, and the options that are refused together.
REFUSED = [
    ("modulation must be too", dict(format=INTEGERS, modulation=COMPLEX, form=list(BLOCKS))),
    ("give sync to stream_decoder", dict(form=["frame"], sync=["1ACFFC1D"])),
    ("no option packed", dict(form=["frame"], packed=[True])),
    ("one of real, bpsk, qpsk", dict(family=["stream"], modulation=["8psk", "16qam"])),
    ("takes no modulation", dict(family=["learned"], modulation=["8psk", "16qam"])),
    (
        "needs adapt=False",
        dict(
            family=["mind"],
            modulation=["8psk", "16qam"],
            form=["stream", "frame"],
            front_end=[False],
            sync=[None],
            randomizer=[None],
        ),
    ),
    ("give sync too", dict(family=["stream"], randomizer=["ccsds17"], sync=[None])),
]
# Refusals that depend on a frame's length, and so on three or more options.
OF_LENGTHS = "does not fill whole", "frames of one length", "takes no modulation"


def refusal(case):
    return next((why for why, rule in REFUSED if all(case[n] in v for n, v in rule.items())), None)


def has_no_signal(case):
    """Hard decisions cannot carry a learned code or a dense constellation; arrays have no bytes."""
    is_hard = "bits" in case["format"]
    if case["family"] == "learned" and (is_hard or case["modulation"] in ("bpsk", "qpsk")):
        return True
    if (
        case["modulation"] == "qpsk"
        and model_of(case["family"], case["puncture"]).n % 2
        and not case["sync"]
    ):
        return True  # only a word says where in a symbol a frame starts
    if case["form"] == "array":
        return (
            case["format"] == "packed-bits"
            or case["packed"]
            or (case["format"] != "float32" and case["modulation"] != "real")
        )
    return is_hard and case["modulation"] not in ("real", "qpsk") and case["form"] == "command"


@cache
def model_of(family, puncture):
    name, options = FAMILIES[family]
    return load(name, **options, puncture=puncture)


def framed(rows, case):
    """Of ±1 or a learned code's symbols."""
    rows = rows * (1 - 2.0 * randomizer_sequence(case["randomizer"], rows.shape[1]))
    marker = 2.0 * word_bits(case["sync"]) - 1 if case["sync"] else []
    return np.hstack([np.tile(marker, (len(rows), 1)), rows])


def signal(case, rng):
    """Messages, and the items that carry them."""
    model = model_of(case["family"], case["puncture"])
    bits = rng.integers(0, 2, (8, model.k), np.uint8)
    if model.context and case["sync"]:
        levels = np.append(framed(2.0 * bits - 1, case) > 0, np.zeros(56, bool))
        x = load("viterbi", termination="truncated", k=len(levels), puncture=case["puncture"])
        x = x.encode(levels)[None]
        x = x[:, : x.size // 8 * 8]
    else:
        x = framed(model.encode(bits), case)
    if case["modulation"] != "real":
        x = constellation_of(case["modulation"], 0.5).map(x > 0).astype(complex).view(float)
    y = x + rng.normal(0, 0.02, x.shape)
    if case["format"] == "float32":
        return bits, y.astype("f4") if case["modulation"] == "real" else y.astype("f4").view("c8")
    if "bits" in case["format"]:
        y = (y > 0).view(np.uint8)
        return bits, np.packbits(y) if case["format"] == "packed-bits" else y
    return bits, np.round(25 * y + 128 * (case["format"] == "uint8")).astype(case["format"])


def receiver(case, folder, capsys):
    """A function from items to output. Making it is what may be refused."""
    model, form = model_of(case["family"], case["puncture"]), case["form"]
    how = {name: case[name] for name in ("modulation", "sync", "randomizer", "front_end")}
    if form == "array":
        model.decode(np.empty((0, model.n), "f4"), **how | dict(modulation=None))
        return lambda y: model.decode(y, **how)
    how |= dict(format=case["format"]) | (dict(packed=True) if case["packed"] else {})
    restarts = not (model.context and case["sync"])
    how |= dict(puncture_restart=True) if restarts and form in ("stream", "command") else {}
    if form == "command":
        name, options = FAMILIES[case["family"]]
        given = (how | options | dict(puncture=case["puncture"])).items()
        flags = [f"--{n.replace('_', '-')}" + f"={v}" * (v is not True) for n, v in given if v]

        def decode(y):
            y.tofile(folder / "y")
            if command("decode", name, *flags, folder / "y", folder / "out"):
                raise ValueError(capsys.readouterr().err)
            return np.fromfile(folder / "out", np.uint8)

        return decode
    block = BLOCKS[form](model, **how)
    if form == "pdu":
        return lambda y: through_pdus([y.ravel()], block)[0][1]

    def flowgraph(y):
        y = y.view(np.uint8) if y.dtype == np.int8 else y
        if form == "stream":
            return run(source(y.ravel()), block)[0]
        return run(source(y.reshape(8, -1)), block, vlen=model.k)[0]

    return flowgraph


def pairs_of(case):
    return set(combinations(case.items(), 2))


def test_every_pair_decodes_or_is_refused_with_a_reason(rng, tmp_path, capsys):
    draw, values = random.Random(1), [[(n, v) for v in own] for n, own in OPTIONS.items()]
    left = dict.fromkeys(pair for two in combinations(values, 2) for pair in product(*two))
    never = set()
    while left:
        pair = next(iter(left))
        drawn = [
            {name: draw.choice(own) for name, own in OPTIONS.items()} | dict(pair)
            for _ in range(200)
        ]
        cases = [case for case in drawn if not refusal(case) and not has_no_signal(case)]
        for case in sorted(cases, key=lambda case: -len(pairs_of(case) & left.keys())):
            bits, y = signal(case, rng)
            try:
                decode = receiver(case, tmp_path, capsys)
                decoded = decode(y)
            except ValueError as error:
                assert any(reason in str(error) for reason in OF_LENGTHS), f"{case}: {error}"
                continue
            expected = np.packbits(bits) if case["packed"] else bits
            assert decoded.tobytes() == expected.tobytes(), str(case)
            left = {each: None for each in left if each not in pairs_of(case)}
            break
        else:
            never.add(pair)
            del left[pair]
    assert all(refusal(USUAL | dict(pair)) or has_no_signal(USUAL | dict(pair)) for pair in never)
    assert len(never) < 25


@pytest.mark.parametrize(("reason", "rule"), REFUSED)
def test_the_refusals_come_from_the_constructor(reason, rule, tmp_path, capsys):
    for chosen in product(*rule.values()):
        with pytest.raises((ValueError, TypeError), match=reason):
            receiver(USUAL | dict(zip(rule, chosen, strict=True)), tmp_path, capsys)
