"""Weighted BP is trained first; hyper-BP's networks then learn a correction to it."""

from typing import Any, ClassVar

from neuraldec.training.recipe import Phase, Rng
from neuraldec.training.recipes.tanner import BlockRecipe


class HyperBPRecipe(BlockRecipe):
    """width=128 is the paper's deeper f."""

    DEFAULTS: ClassVar[dict[str, Any]] = BlockRecipe.DEFAULTS | dict(
        rate=1e-2, width=32, depth=4, hyper_rate=5e-3
    )

    def set_up(self) -> None:
        self.set_up_code("flooding")
        self.hyper = self.family == "hyperbp"
        names = ["iterations", *(["width", "depth"] if self.hyper else [])]
        self.build(names, self.code.graph, hyper=self.hyper, **self.decoding_iterations("flooding"))

    def phases(self) -> list[Phase]:
        network, settings = self.network, self.settings

        def weights_alone(*step: Any) -> Any:
            network.hyper = False  # g starts at zero, so it need not be computed yet
            try:
                return self.loss(*step)
            finally:
                network.hyper = self.hyper

        def with_g(rng: Rng, progress: float) -> Any:
            # g's 16 units an edge would push a full batch out of the cache.
            return self.loss(rng, progress, batch=max(self.batch // 2, 1))

        weighted = Phase(
            "learn the weights", 1000, settings["rate"], weights_alone, [network.weights]
        )
        if not self.hyper:
            return [weighted, self.ranking_phase()]
        both = [network.weights, *network.f.parameters()]
        generated = Phase("learn f and g", 2400, settings["hyper_rate"], with_g, both)
        return [*([] if self.init else [weighted]), generated, self.ranking_phase()]
