"""The measurements of `neuraldec bench` and `neuraldec report` that need a flowgraph."""
