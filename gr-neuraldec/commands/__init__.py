"""The flowgraphs of `neuraldec send` and `neuraldec receive`."""
