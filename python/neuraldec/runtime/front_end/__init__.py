"""The front end: an adaptive turbo equaliser in front of any decoder.

A stream is cut into blocks (`segmenter`, `block`), and each block goes through these stages:

1. `interference` blanks pulses, and `equaliser` applies a linear MMSE filter.
2. `carrier_tracking` follows the phase of complex symbols, and `phase_ambiguity` settles it.
3. `llr_network` scales each symbol's LLRs, and `soft_decoder` decodes them.
4. `turbo_loop` runs those stages, and repeats them with soft cancellation for frames that fail.

`channel_estimation` fits the channel to the frames that decoded, and `acquisition` finds a first
estimate when none did. `control` decides when to estimate again, and when to bypass it all.
`tracking` takes the rows that a channel which moves has lost. Behind a sync word, the stream is cut
by `synced_segmenter`, and `framed_decoder` stands in for `soft_decoder`.

Signals here have the shape (planes, count): one plane for real symbols, or two for I and Q. A row
is one frame of the code, or a stretch of a streaming code.
"""

from neuraldec.runtime.front_end.control.controller import FrontEnd, Report

__all__ = ["FrontEnd", "Report"]
