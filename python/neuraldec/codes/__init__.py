"""Codes: their constructions, matrix files, trellises and encoders."""

from neuraldec.codes.block import BlockCode
from neuraldec.codes.convolutional import ConvolutionalCode
from neuraldec.codes.feedback import FeedbackCode
from neuraldec.codes.names import Code, code_from_config, get_code
from neuraldec.codes.puncturing import Puncturing
from neuraldec.codes.standards import StandardCode
from neuraldec.codes.turbo import TurboCode
from neuraldec.codes.windowed import WindowedCode

__all__ = [
    "BlockCode",
    "Code",
    "ConvolutionalCode",
    "FeedbackCode",
    "Puncturing",
    "StandardCode",
    "TurboCode",
    "WindowedCode",
    "code_from_config",
    "get_code",
]
