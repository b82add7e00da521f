"""Decoders that find their own frames, behind a sync word. Arrays, blocks and commands share them.

`framing` says what is put around a frame, and `frames` decodes a stream of them. A streaming code
has its sync words inside the code, so `messages` finds them in what was decoded. With a front end,
`front_end/synced_segmenter.py` takes the place of `frames`.
"""
