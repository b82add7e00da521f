"""The stage in front of every decoder, which arrays, blocks and commands share.

`conditioner.py` takes whole frames through it. `items.py` comes first for a stream or a file, and
`depuncturer.py` for a puncturing pattern that runs on from frame to frame.
"""
