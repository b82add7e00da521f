"""MIND: N-RSC and NeuralBCJR, able to adapt."""

from neuraldec.runtime.adapting.adaptive import AdaptiveModel
from neuraldec.runtime.decoders.deepturbo import IterativeModel
from neuraldec.runtime.decoders.nrsc import NrscModel


class MindModel(AdaptiveModel, NrscModel):
    pass


class MindTurboModel(AdaptiveModel, IterativeModel):
    pass
