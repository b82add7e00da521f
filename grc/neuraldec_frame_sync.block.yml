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
  options: [none, ccsds]
  option_labels: [None, CCSDS]
  default: none
- id: format
  label: Input type
  category: General
  hide: part
  dtype: enum
  options: [float32, uint8, int8, int16, bits, packed-bits]
  option_labels: [Float, 'Unsigned byte, centred on 128', Signed byte, Short, 'Hard bits, one in a byte',
    'Hard bits, packed']
  default: float32
- {id: threshold, label: Score threshold, category: General, hide: part, dtype: raw, default: None}
- {id: max_missed, label: Most missed words, category: General, hide: part, dtype: int, default: '3'}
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
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') }',
  vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ n if vectors else 1 }'}
asserts: ['${ n >= 1 }', '${ 0 <= max_missed <= 16 }']
documentation: |
  In: soft symbols of any gain and polarity, or a decoder's bits. Out: the n soft symbols that follow each sync word, with their polarity corrected.

  Each frame is tagged frame_start with its number, sync_score (0 if its word was missed) and inverted. Put the block in front of a decoder of frames, or behind the decoder of a continuous convolutional code.

  General tab:
  Sync word: The sync word, as hex text, as 0b followed by its bits, or as a list of bits.
  Frame length: The number of symbols in a frame, without the word.
  Derandomiser: "ccsds" removes the CCSDS pseudo-random sequence from each frame.
  Input type: The number type of real symbols.
  Score threshold: The score at which one word is enough. Noise reaches a score s about once in exp(s) places, and weaker words count together with those a frame apart. None is 17 to 22, by the word's length.
  Most missed words: How many words in a row may be missing between two that are found.
  Length tag: If this is given, each frame has a length tag of this key, as Tagged Stream to PDU needs.
  Frames as vectors: Each item is a whole frame, and not a single value.
file_format: 1
