"""MIND: N-RSC and NeuralBCJR, meta-trained to adapt. Options and model files are theirs."""

from neuraldec.families import deepturbo, nrsc
from neuraldec.families.family import Family


def _adapting(base: Family, name: str) -> Family:
    return base._replace(
        summary=f"MIND on {base.summary}",
        block="mind_decoder",
        model=f"decoders.mind:{name}Model",
        recipe=f"mind:{name}Recipe",
        other_blocks=(base.block,),
    )


FAMILIES = {
    "mind": _adapting(nrsc.FAMILIES["nrsc"], "Mind"),
    "mind-turbo": _adapting(deepturbo.FAMILIES["neuralbcjr"], "MindTurbo"),
}
