"""Neural channel codes and decoders, without GNU Radio. The blocks are `gnuradio.neuraldec`.

>>> import numpy as np
>>> model = load("nnms-bch-63-51")
>>> bits = np.ones((1, model.k), np.uint8)
>>> bool((model.decode(0.01 * model.encode(bits)) == bits).all())
True
"""

from functools import partial

from neuraldec.channels import Channel, ChannelStream
from neuraldec.codes import BlockCode, ConvolutionalCode, TurboCode, get_code
from neuraldec.codes.crc import Crc
from neuraldec.common.moved import old_attribute
from neuraldec.modulation import Constellation
from neuraldec.runtime import Decoded, Model, load, shipped_models
from neuraldec.runtime.front_end import FrontEnd

__version__ = "0.1.0"
__all__ = [
    "BlockCode",
    "Channel",
    "ChannelStream",
    "Constellation",
    "ConvolutionalCode",
    "Crc",
    "Decoded",
    "FrontEnd",
    "Model",
    "TurboCode",
    "get_code",
    "load",
    "shipped_models",
]
__getattr__ = partial(old_attribute, __name__)
