"""NNMS and NOMS. A hypernetwork is then trained as a correction to the stored weights."""

from typing import Any, ClassVar

from neuraldec.checks import one_of
from neuraldec.training.recipe import Phase
from neuraldec.training.recipes.block import BlockRecipe


class MinSumRecipe(BlockRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = BlockRecipe.DEFAULTS | dict(
        schedule="layered", shared=False, rate=2e-2, width=32, depth=4, hyper_rate=1e-3
    )

    def set_up(self) -> None:
        self.set_up_code(one_of("schedule", self.settings["schedule"], ("flooding", "layered")))
        self.hyper = {"s": "static", "d": "dynamic"}.get(self.family[0])
        if self.hyper and self.settings["shared"]:
            raise ValueError("a hypernetwork generates a weight for each edge, so none is shared")
        rule = "scale" if self.family.endswith("nnms") else "offset"
        if self.init and self.init.config.get("rule") != rule:
            raise ValueError(
                f"--init {self.request.init} does not have the {rule}s of {self.family}"
            )
        names = ["schedule", "iterations", "shared", *(["width", "depth"] if self.hyper else [])]
        self.build(names, self.code.graph, rule=rule, hyper=self.hyper)

    def phases(self) -> list[Phase]:
        network, settings = self.network, self.settings
        rate = settings["rate"] * (3 if self.config["rule"] == "offset" else 1)
        stored = Phase("learn the weights", 700, rate, self.loss, [network.weights])
        if not self.hyper:
            return [stored, self.ranking_phase()]
        rate *= settings["hyper_rate"] / settings["rate"]
        both = [network.weights, *network.f.parameters()]
        generated = Phase("learn the hypernetwork", 1000, rate, self.loss, both)
        return [*([] if self.init else [stored]), generated, self.ranking_phase()]
