# Written by grc/generate.py.
id: neuraldec_frame_sync
label: Frame Sync
category: '[Neural FEC]/Over the Air'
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
- {id: word, label: Sync word, dtype: string, default: '0x1ACFFC1D', hide: none}
- {id: n, label: Frame length, dtype: int, default: '2040', hide: none}
- id: randomizer
  label: Randomiser
  dtype: enum
  default: none
  hide: part
  options: [none, ccsds]
  option_labels: [None, CCSDS]
- id: format
  label: Format
  dtype: enum
  default: float32
  hide: part
  options: [float32, uint8, int8, int16, bits, packed-bits]
  option_labels: [Float, 'Unsigned bytes, centred on 128', Signed bytes, Shorts, 'Hard bits, one a byte',
    'Hard bits, packed']
- {id: threshold, label: Threshold, dtype: raw, default: None, hide: part}
- {id: max_missed, label: Missed words, dtype: int, default: '3', hide: part}
- {id: length_tag, label: Length tag, dtype: string, default: '', hide: part}
- id: vectors
  label: Vectors
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') }',
  vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ n if vectors else 1 }'}
asserts: ['${ n >= 1 }', '${ 0 <= max_missed <= 16 }']
documentation: |
  In: soft symbols of any gain and polarity, or a decoder's bits. Out: the symbols after
  each sync word, upright, as floats, and tagged frame_start, sync_score and inverted.

  Sync word: In hex, or 0b and its bits.

  Frame length: Symbols after the word.

  Randomiser: To remove.

  Format: Of real symbols. The larger value means bit 1.

  Threshold: The score at which a word counts alone. None suits its length.

  Missed words: In a row, between two that are found.

  Length tag: For Tagged Stream to PDU, if not empty.

  Vectors: One frame an item, rather than a scalar stream.
file_format: 1
