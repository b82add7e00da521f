# Written by grc/generate.py.
id: neuraldec_frame_sync
label: Frame Sync
category: '[Neural FEC]/Receiver Aids'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.frame_sync(
        word=${word},
        n=${n},
        randomizer=${repr(str(randomizer))},
        modulation=${ points if str(modulation) == 'points' else repr(str(modulation)) },
        format=${repr(str(format))},
        threshold=${threshold},
        max_missed=${max_missed},
        length_tag=${length_tag},
        vectors=${vectors})
  callbacks: []
parameters:
- {id: word, label: Sync word, category: General, hide: none, dtype: string, default: '0x1ACFFC1D'}
- {id: n, label: Frame length, category: General, hide: none, default: '2040', dtype: int}
- id: randomizer
  label: Derandomiser
  category: General
  hide: part
  dtype: enum
  options: [none, ccsds, ccsds17, ccsds-tc]
  option_labels: [None, 'CCSDS telemetry, 255 bits', 'CCSDS telemetry, 131071 bits', CCSDS telecommand]
  default: none
- id: modulation
  label: Modulation
  category: General
  hide: part
  dtype: enum
  options: [real, bpsk, qpsk, nr-qpsk, dvbs2-qpsk, 8psk, 16psk, 16apsk, 32apsk, 16qam, 64qam, 256qam,
    1024qam, wifi-16qam, wifi-64qam, wifi-256qam, wifi-1024qam, points]
  option_labels: [BPSK as real symbols, 'BPSK, complex', 'QPSK, complex', 'NR-QPSK, complex', 'DVBS2-QPSK,
      complex', '8PSK, complex', '16PSK, complex', '16APSK, complex', '32APSK, complex', '16QAM, complex',
    '64QAM, complex', '256QAM, complex', '1024QAM, complex', 'WIFI-16QAM, complex', 'WIFI-64QAM, complex',
    'WIFI-256QAM, complex', 'WIFI-1024QAM, complex', 'Another constellation, complex']
  default: real
- {id: points, label: Constellation, category: General, hide: '${ ''none'' if modulation == ''points''
    else ''all'' }', dtype: raw, default: '[-1, 1]'}
- id: format
  label: Input type
  category: General
  hide: part
  dtype: enum
  options: [float32, uint8, int8, int16, bits, packed-bits]
  option_labels: [Float, 'Unsigned byte, centred on 128', Signed byte, Short, 'Hard bits, one in a byte',
    'Hard bits, packed']
  default: float32
- {id: threshold, label: Score threshold, category: Advanced, hide: part, dtype: raw, default: None}
- {id: max_missed, label: Most missed words, category: Advanced, hide: part, dtype: int, default: '3'}
- {id: length_tag, label: Length tag, category: General, hide: part, dtype: string, default: ''}
- id: vectors
  label: Frames as vectors
  category: General
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') if
    modulation == ''real'' else ''complex'' }', vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ n if vectors else 1 }'}
asserts: ['${ n >= 1 }', '${ 0 <= max_missed <= 16 }']
documentation: |
  In: soft symbols of any gain and polarity, or a decoder's bits. Out: the n soft bits that follow each sync word, as floats, with their polarity corrected.

  Each frame is tagged frame_start with its number, sync_score (0 if its word was missed) and inverted. Use it where another block must stand between the search and the decoder, such as a deinterleaver. Otherwise give sync to the Stream Decoder.

  General tab:
  Sync word: The sync word: hex text, a string of 0 and 1, or a list of bits.
  Frame length: The number of bits in a frame, without the word.
  Derandomiser: The pseudo-random sequence that is added to each frame.
  Modulation: 8PSK and APSK are those of DVB-S2, and QAM is that of 5G NR.
  Constellation: A Constellation Object, or a list in which point i has the label i.
  Input type: The number type of real symbols.
  Length tag: If this is given, each frame has a length tag of this key, as Tagged Stream to PDU needs.
  Frames as vectors: Each item is a whole frame, and not a single value.

  Advanced tab:
  Score threshold: The score at which one word is enough. Noise reaches a score s about once in exp(s) places, and weaker words count together with those a frame apart. None is 17 to 23, by the word's length.
  Most missed words: How many words in a row may be missing between two that are found.
file_format: 1
