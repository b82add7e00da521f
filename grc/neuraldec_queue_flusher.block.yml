# Written by grc/generate.py.
id: neuraldec_queue_flusher
label: Queue Flusher
category: '[Neural FEC]/Over the Air'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.queue_flusher(
        sample_rate=${sample_rate},
        buffer_size=${buffer_size},
        buffers=${buffers},
        length_tag=${length_tag})
  callbacks: []
parameters:
- {id: sample_rate, label: Sample rate, dtype: real, default: '2000000.0', hide: none}
- {id: buffer_size, label: Buffer size, dtype: int, default: '131072', hide: part}
- {id: buffers, label: Buffers, dtype: int, default: '20', hide: part}
- {id: length_tag, label: Length tag, dtype: string, default: packet_len, hide: part}
inputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
asserts: ['${ sample_rate >= 1 }', '${ 1 <= buffer_size <= 1 << 24 }', '${ 1 <= buffers <= 1 << 16 }']
documentation: |
  In: bursts for a radio. Out: the same, and zeros that push them through its driver's
  queue. Without it, a HackRF holds back a lone burst, and loses the last ones.

  Sample rate: The radio's.

  Buffer size: Zeros after a lone burst.

  Buffers: Of zeros, at the end of the stream.

  Length tag: A UHD sink may be given the same. Leave a Soapy sink's empty, or it loses
  samples.
file_format: 1
