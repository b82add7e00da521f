"""NNMS and NOMS. A hypernetwork is then trained as a correction to the stored weights."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor

from neuraldec.common.checks import one_of
from neuraldec.common.faults import log
from neuraldec.runtime import load
from neuraldec.runtime.decoders.minsum_in_bytes import in_layer_order, is_layered_by_blocks
from neuraldec.training.recipe import Phase, Rng, with_gradient
from neuraldec.training.recipes.tanner import BlockRecipe, zero_words


class MinSumRecipe(BlockRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = BlockRecipe.DEFAULTS | dict(
        schedule="layered",
        shared=False,
        circulants=False,
        rate=2e-3,
        width=32,
        depth=4,
        hyper_rate=1e-3,
    )

    # Min-sum's posteriors are not calibrated, so cross-entropy would only shrink them.
    SHARPNESS, CROSS_ENTROPY, EARLIER = 2.0, 0.0, 0.0
    EDGES_A_STEP, BATCHES = 1_000_000, (16, 1500)

    def set_up(self) -> None:
        self.set_up_code(one_of("schedule", self.settings["schedule"], ("flooding", "layered")))
        self.hyper = {"s": "static", "d": "dynamic"}.get(self.family[0])
        if self.hyper and self.settings["shared"]:
            raise ValueError("a hypernetwork generates a weight for each edge, so none is shared")
        rule = "scale" if self.family.endswith("nnms") else "offset"
        if self.init and self.init.family == "qcnnms":
            log.warning("--init has no weights for single edges, so only its code is taken")
            self.init = None
        if self.init and self.init.config.get("rule") != rule:
            raise ValueError(
                f"--init {self.request.init} does not have the {rule}s of {self.family}"
            )
        names = ["schedule", "iterations", "shared", *(["width", "depth"] if self.hyper else [])]
        longer = (
            {} if self.hyper == "static" else self.decoding_iterations(self.settings["schedule"])
        )
        self.build(names, self.code.graph, rule=rule, hyper=self.hyper, **longer)
        self.classes = self._edge_classes()
        self.finest = self._circulant_classes() if self.settings["circulants"] else None
        if not self.init:
            self.network.weights.data.fill_(self._best_single_weight(rule))

    def _best_single_weight(self, rule: str) -> float:
        snr_db = self.snrs_db[0]
        frames = max(2_000_000 // self.code.n, 16)
        y = zero_words(self.code, self.channel.at(snr_db), frames, np.random.default_rng(0))
        how = {name: self.settings[name] for name in ("schedule", "iterations")}

        def errors(weight: float) -> int:
            plain = load("minsum", code=self.code, **how, **{rule: weight})
            return int(plain.decode(y, snr_db, output="codeword").sum())

        return min(
            (np.arange(0.3, 1, 0.05) if rule == "scale" else np.arange(0, 3, 0.2)).tolist(),
            key=errors,
        )

    def _edge_classes(self) -> Tensor:
        """Edges are alike if they share a layer, and their variables' degrees and layers so far."""
        graph = self.code.graph
        layers = np.repeat(
            np.arange(len(graph.layer_starts) - 1), np.diff(graph.check_starts[graph.layer_starts])
        )
        kinds = np.stack([layers, graph.variable_degrees[graph.edge_variables], graph.edge_slots])
        return self.tensor(np.unique(kinds, axis=1, return_inverse=True)[1].ravel()).long()

    def _circulant_classes(self) -> Tensor:
        """With one weight for each circulant, the 8-bit kernel can run the model."""
        if not self.code.circulants or not is_layered_by_blocks(self.code):
            raise ValueError(f"{self.code.name} is not quasi-cyclic, so it has no circulants")
        edges = in_layer_order(self.code, self.code.circulants)[1]
        classes = np.empty(self.code.graph.edges)
        classes[edges] = np.arange(len(edges))[:, None]
        return self.tensor(classes).long()

    def _tied_loss(self, classes: Tensor, rng: Rng, progress: float) -> Tensor:
        """Gives edges that are alike the same gradient, which is far less noisy."""
        loss, weights = self.loss(rng, progress), self.network.weights
        if self.settings["shared"]:
            return loss
        (gradient,) = torch.autograd.grad(loss, weights)
        sizes = classes.bincount()
        sums = gradient.new_zeros(len(gradient), len(sizes)).index_add(1, classes, gradient)
        return with_gradient(loss.item(), [weights], [(sums / sizes)[:, classes]])

    def phases(self) -> list[Phase]:
        network, settings = self.network, self.settings
        unit = 3 if self.config["rule"] == "offset" else 1
        # Fewer frames a step mean noisier gradients for each edge, and so a lower rate.
        rate = settings["rate"] * unit * (self.batch / self.BATCHES[1]) ** 0.5
        by_class = partial(self._tied_loss, self.classes)
        by_edge = self.loss if self.finest is None else partial(self._tied_loss, self.finest)
        stored = [
            Phase("learn weights by class", 500, 1e-2 * unit, by_class, [network.weights]),
            Phase("learn each weight", 400, rate, by_edge, [network.weights]),
        ]
        if not self.hyper:
            return [*stored[bool(self.init) :], self.ranking_phase()]
        rate *= settings["hyper_rate"] / settings["rate"]
        generated = Phase("learn the hypernetwork", 1000, rate, self.loss, network.f.parameters())
        return [*([] if self.init else stored), generated, self.ranking_phase()]
