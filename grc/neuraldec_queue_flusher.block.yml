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
- {id: sample_rate, label: Sample rate, category: General, hide: none, dtype: real, default: '2000000.0'}
- {id: buffer_size, label: Buffer size, category: General, hide: part, dtype: int, default: '131072'}
- {id: buffers, label: Buffers, category: General, hide: part, dtype: int, default: '20'}
- {id: length_tag, label: Length tag, category: General, hide: part, dtype: string, default: packet_len}
inputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
asserts: ['${ sample_rate >= 1 }', '${ 1 <= buffer_size <= 1 << 24 }', '${ 1 <= buffers <= 1 << 16 }']
documentation: |
  In: bursts for a radio. Out: the same, and zeros that push them through the queue of its driver.

  A driver may send only full buffers, and drop its queue when it is stopped. Without this block, a HackRF holds back a lone burst and loses the last ones. The zeros are tagged as bursts of their own.

  General tab:
  Sample rate: The radio's sample rate. With it, the zeros go on until the last burst has had time to leave.
  Buffer size: The number of zeros after a burst that no other follows.
  Buffers: How many such buffers of zeros follow the end of the stream.
  Length tag: The key of the tag that gives each burst's length.
file_format: 1
