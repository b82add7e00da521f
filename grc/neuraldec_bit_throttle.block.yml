# Written by grc/generate.py.
id: neuraldec_bit_throttle
label: Bit Throttle
category: '[Neural FEC]/Basics (start here)'
flags: [python, throttle]
templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(1, ${rate})
  callbacks: ['set_sample_rate(${rate})']
parameters:
- {id: rate, label: Bit rate, category: General, hide: none, dtype: real, default: '100000'}
inputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
asserts: []
documentation: |
  In: bits, with one in each byte. Out: the same, held to real time.

  This is GNU Radio's Throttle. Unlike the stock entries, it opens without a warning in every GNU Radio 3.10.

  General tab:
  Bit rate: Per second.
file_format: 1
