"""Weights on a base graph. Each check update is trained on its own posterior.

Gradients through many layers of min-sum are too noisy to learn from, so every incoming message is
taken as given, and the loss is softplus(-(incoming + outgoing)) on the zero word (after Wang et
al., arXiv 2310.15483). One forward pass of the float kernel gives that gradient.
"""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor

from neuraldec.codes import BlockCode, StandardCode, get_code
from neuraldec.codes.names import usual_iterations
from neuraldec.codes.standards import STANDARDS, training_codes
from neuraldec.runtime import load
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, scaled
from neuraldec.runtime.decoders.circulant_kernel import CirculantKernel, Job
from neuraldec.runtime.decoders.qcnnms import float_weights
from neuraldec.runtime.decoders.tanner import LLR_LIMIT
from neuraldec.training.recipe import Phase, Recipe, Request, Rng, with_gradient
from neuraldec.training.recipes.tanner import CODE_SETTINGS, waterfall, zero_words

STEPS, EDGES_A_STEP = 200, 250_000
WATERFALL_FERS, MARGIN_DB = (0.3, 0.02), 0.05
USUAL_ITERATIONS = 20  # for the papers' codes


class LocalLoss:
    """Of one code, and so of one set of weights."""

    def __init__(self, recipe: "BaseGraphRecipe", code: BlockCode) -> None:
        assert code.circulants
        self.code, self.channel, self.settings = code, recipe.channel, recipe.settings
        self.iterations, self.weights = (
            recipe.config["iterations"],
            recipe.network.graphs[code.tying.graph],
        )
        self._untrained = replace(recipe.spec(), code=code.config())
        self._kernel = CirculantKernel(code, code.circulants, reads_sent=False)
        self._edges = len(code.circulants.shifts) * code.circulants.lift

    @cached_property
    def snrs_db(self) -> list[float]:
        if (chosen := self.settings["snr_db"]) is not None:
            return np.atleast_1d(chosen).tolist()
        low, high = waterfall(load(self._untrained), self.channel, WATERFALL_FERS, 0.02, 300_000)
        return [low - MARGIN_DB, high + MARGIN_DB]

    def __call__(self, rng: Rng, progress: float) -> Tensor:
        code, frames = self.code, int(self.settings["batch"] or max(EDGES_A_STEP // self._edges, 1))
        y = zero_words(
            code, self.channel.at(rng.uniform(self.snrs_db[0], self.snrs_db[-1])), frames, rng
        )
        llrs = scaled(y, estimate_gain_noise(y, code.k / code.n).llr_scale, LLR_LIMIT)
        loss, values, gradient = self.on(code.spread(llrs, LLR_LIMIT))
        share = 1 / (frames * self._edges)
        return with_gradient(loss * share, [values], [gradient * share])

    def on(self, llrs: np.ndarray) -> tuple[float, Tensor, Tensor]:
        """The summed loss of frames of the zero word, the weights in use, and its gradient."""
        self.weights.hold_to_limits()
        values = torch.cat(self.weights(self.iterations), dim=1)
        record = float_weights(self.code.tying, values.detach().cpu().numpy())
        sums, ones = np.empty(values.numel() + 1, np.float32), np.ones(len(llrs), np.float32)
        self._kernel.in_floats(
            record, Job(llrs, ones, "message", False, self.iterations, True), sums
        )
        return float(sums[-1]), values, values.new_tensor(sums[:-1]).view_as(values)


class BaseGraphRecipe(Recipe):
    """A standard's bare name trains every base graph that it has, into one file."""

    DEFAULTS: ClassVar[dict[str, Any]] = CODE_SETTINGS | dict(
        iterations=None, schedule="layered", channel="awgn", snr_db=None, batch=None, rate=1e-2
    )

    def set_up(self) -> None:
        if self.init and self.init.family != self.family:
            raise ValueError(f"--init {self.request.init} does not have weights on a base graph")
        self.code = self.find_code(
            BlockCode, **{name: self.settings[name] for name in CODE_SETTINGS}
        )
        whole = self.request.code if self.request.code in STANDARDS else None
        self.codes = training_codes(whole) if whole else [self.code]
        graphs = {c.tying.graph: [c.tying.edge_classes, c.tying.row_classes] for c in self.codes}
        self.build(
            ["schedule"],
            iterations=self.settings["iterations"]
            or usual_iterations(self.code)
            or USUAL_ITERATIONS,
            graphs=(self.init.config["graphs"] if self.init else {}) | graphs,
        )
        self.losses = [LocalLoss(self, code) for code in self.codes]

    def phases(self) -> list[Phase]:
        rate = self.settings["rate"]
        return [
            Phase(f"learn {loss.code.tying.graph}", STEPS, rate, loss, loss.weights.parameters())
            for loss in self.losses
        ]

    def finish(self) -> None:
        for loss in self.losses:
            loss.weights.hold_to_limits()


def suits_base_graph(request: Request) -> bool:
    """Whether a request for NNMS is better served by weights on the code's base graph."""
    settings = request.settings
    if request.family != "nnms" or request.init or not request.code:
        return False
    if settings.keys() - BaseGraphRecipe.DEFAULTS.keys() or settings.get("schedule") == "flooding":
        return False
    options = {name: settings[name] for name in CODE_SETTINGS if settings.get(name) is not None}
    code = get_code(request.code, **{"generator": False} | options)
    if not isinstance(code, BlockCode) or not Path(request.code).expanduser().is_file():
        return isinstance(code, StandardCode)
    return code.circulants is not None and bool(code.circulants.suits_lanes)
