"""The front end's network. It is trained and stored as a family is, but decodes nothing."""

FRONT_END = "front-end"
FEATURES, CONTEXT, WIDE, NARROW = 16, 14, 16, 8  # as in lib/front_end/llr_network.cpp
SUMMARY = 32  # units that sum the context up
# What the context adds to, in the order of its outputs.
ADJUSTED = {"first.weight": (WIDE, FEATURES), "first.bias": (WIDE,), "second.bias": (NARROW,)}
ADJUSTMENTS = WIDE * FEATURES + WIDE + NARROW
SHAPES = {
    **ADJUSTED,
    "summary.weight": (SUMMARY, CONTEXT),
    "summary.bias": (SUMMARY,),
    "adjustment.weight": (ADJUSTMENTS, SUMMARY),
    "second.weight": (NARROW, WIDE),
    "last.weight": (1, NARROW),
    "last.bias": (1,),
}
