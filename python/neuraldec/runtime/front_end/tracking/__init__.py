"""Follows a channel that moves within a block, for the rows that a steady estimate loses.

`sweeps` equalises across such rows, decision-directed, from a row that decoded or from nothing.
`placing` finds each row's delay and rotation in the result. `tracking_loop` decodes the rows, and
repeats that with taps that it fits to the decoder's soft symbols. `tracker` decides when all of
this is worth its time, and `kalman` has the kernels.

Symbols here are complex64 at unit power, even if they are real.
"""
