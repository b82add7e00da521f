"""The GNU Radio blocks. `stream_encoder` and `stream_decoder` are the ones to start with."""

from neuraldec import Constellation, FrontEnd, __version__, load

from . import grc
from .burst_receiver import burst_receiver
from .burst_transmitter import burst_transmitter
from .ccsds_decoder import ccsds_decoder
from .channel import channel
from .decoder import (
    decoder,
    deepturbo_decoder,
    hyper_bp_decoder,
    mind_decoder,
    nnms_decoder,
    nrsc_decoder,
    trellis_decoder,
    turboae_decoder,
)
from .deepcode_decoder import deepcode_decoder
from .deepcode_encoder import deepcode_encoder
from .encoder import encoder, turboae_encoder
from .error_counter import error_counter
from .error_plot import error_plot
from .frame_plot import frame_plot
from .frame_sync import frame_sync
from .packet_framing import packet_deframer, packet_framer
from .packet_receiver import packet_receiver
from .packet_transmitter import packet_transmitter
from .pdu import pdu_decoder, pdu_encoder
from .pilots import pilot_inserter, pilot_recorder, pilot_remover
from .pulse_blanker import pulse_blanker
from .queue_flusher import queue_flusher
from .response_plot import response_plot
from .running import run_until_done
from .stream_decoder import stream_decoder
from .stream_encoder import stream_encoder

__all__ = [
    "Constellation",
    "FrontEnd",
    "__version__",
    "burst_receiver",
    "burst_transmitter",
    "ccsds_decoder",
    "channel",
    "decoder",
    "deepcode_decoder",
    "deepcode_encoder",
    "deepturbo_decoder",
    "encoder",
    "error_counter",
    "error_plot",
    "frame_plot",
    "frame_sync",
    "grc",
    "hyper_bp_decoder",
    "load",
    "mind_decoder",
    "nnms_decoder",
    "nrsc_decoder",
    "packet_deframer",
    "packet_framer",
    "packet_receiver",
    "packet_transmitter",
    "pdu_decoder",
    "pdu_encoder",
    "pilot_inserter",
    "pilot_recorder",
    "pilot_remover",
    "pulse_blanker",
    "queue_flusher",
    "response_plot",
    "run_until_done",
    "stream_decoder",
    "stream_encoder",
    "trellis_decoder",
    "turboae_decoder",
    "turboae_encoder",
]
