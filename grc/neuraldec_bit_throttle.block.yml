# Written by grc/generate.py.
id: neuraldec_bit_throttle
label: Bit Throttle
category: '[Neural FEC]/Tools'
flags: [python, throttle]
templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(1, ${rate})
  callbacks: ['set_sample_rate(${rate})']
parameters:
- {id: rate, label: Bit rate, dtype: real, default: '100000', hide: none}
inputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
asserts: []
documentation: |
  In and out: bits, one a byte. This is GNU Radio's Throttle, which holds a simulation to
  real time. Unlike the stock entries, it opens without a warning in every GNU Radio 3.10.

  Bit rate: In bits a second.
file_format: 1
