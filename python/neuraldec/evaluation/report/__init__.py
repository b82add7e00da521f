"""The pages of docs/results. Each section is a function that returns one page's Markdown."""

from neuraldec.evaluation.report import (
    air,
    bayescode,
    block,
    chains,
    feedback,
    front_end,
    mind,
    packets,
    sequence,
    signals,
    standards,
    turbo_standards,
)
from neuraldec.evaluation.report.context import Report

SECTIONS = {
    "front-end": front_end.front_end,
    "chains": chains.chains,
    "min-sum": block.min_sum,
    "standards": standards.standards,
    "turbo-standards": turbo_standards.turbo_standards,
    "hypernetworks": block.hypernetworks,
    "finish": block.finish,
    "convolutional": sequence.convolutional,
    "turbo": sequence.turbo,
    "turboae": sequence.turboae,
    "impulses": sequence.impulses,
    "estimation": sequence.estimation,
    "signals": signals.signals,
    "feedback": feedback.deepcode,
    "bayescode": bayescode.bayescode,
    "mind": mind.mind,
    "air": air.bursts,
    "packets": packets.packets,
}

__all__ = ["SECTIONS", "Report"]
