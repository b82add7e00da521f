"""The radio link behind `neuraldec send` and `receive`, in three layers.

`air` turns symbols into bursts of samples and back, `packets` puts checked packets into bursts and
repeats the lost ones (ARQ), and `transfer` cuts a file into packets and reassembles it.
"""
