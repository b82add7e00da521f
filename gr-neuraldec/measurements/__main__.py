"""Runs the named measurement with the JSON arguments on standard input, and prints its result."""

import json
import sys
from typing import Any

from . import air, fading, feedback, packets, speed

TASKS: dict[str, Any] = {
    "comparisons": speed.comparisons,
    "sustained": speed.sustained,
    "air": air.frame_errors,
    "fading": fading.frames_recovered,
    "lossy-link": packets.lossy_link,
    "through-dongle": packets.through_dongle,
    "packet-speeds": packets.receiver_speeds,
    "feedback": feedback.two_processes,
    "feedback-decoder": feedback.decoder_process,
}

print(json.dumps(TASKS[sys.argv[1]](**json.load(sys.stdin))))
