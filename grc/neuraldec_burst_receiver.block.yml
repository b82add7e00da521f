# Written by grc/generate.py.
id: neuraldec_burst_receiver
label: Burst Receiver
category: '[Neural FEC]/Over the Air'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.burst_receiver(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        frames_per_burst=${frames_per_burst},
        modulation=${repr(str(modulation))},
        sps=${sps},
        rolloff=${rolloff},
        vectors=${vectors},
        pilot_key=${pilot_key},
        max_offset=${max_offset},
        fill_gaps=${fill_gaps},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['minsum', 'tuned-minsum', 'bp', 'viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(feedback) == 'None' else 'feedback=%s, ' % (feedback) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  dtype: string
  default: nnms-wimax-576-432
  hide: none
  options: [deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
    dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16,
    hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757,
    nbp-bch-63-51, nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80,
    nnms-array-49-24, nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51,
    nnms-ccsds-128-64, nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48,
    nnms-wimax-576-288, nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757,
    nrsc-757-radar, nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432,
    shypernoms-bch-63-45, tinyturbo-lte, trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t,
    turboae-half, minsum, tuned-minsum, bp, viterbi, bcjr, turbo, maxlog, file, variable]
  option_labels: [deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
    dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16,
    hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757,
    nbp-bch-63-51, nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80,
    nnms-array-49-24, nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51,
    nnms-ccsds-128-64, nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48,
    nnms-wimax-576-288, nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757,
    nrsc-757-radar, nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432,
    shypernoms-bch-63-45, tinyturbo-lte, trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t,
    turboae-half, minsum (classical), tuned-minsum (classical), bp (classical), viterbi (classical), bcjr
      (classical), turbo (classical), maxlog (classical), From a file, From an expression]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [''minsum'', ''tuned-minsum'', ''bp'', ''viterbi'', ''bcjr'', ''turbo'',
    ''maxlog''] else ''all'' }'}
- id: message
  label: Message bits
  dtype: enum
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('message', vars()) else 'all' }
  options: [None, first, last, gr-fec]
  option_labels: [The model's own, first, last, gr-fec]
  category: Code
- {id: puncture, label: Puncturing, dtype: string, default: '', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', category: Code}
- {id: lift, label: Lift, dtype: raw, default: None, hide: '${ ''part'' if code and (not ''neuraldec''
    in vars() or neuraldec.grc.takes(''lift'', vars())) else ''all'' }', category: Code}
- {id: k, label: Bits a frame, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', category: Code}
- id: polys
  label: Polynomials
  dtype: raw
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('polys', vars()) else 'all' }
  options: [None, '''ccsds''', '''nasa-dsn''', '''ccsds-uninverted''', '''nasa-dsn-uninverted''', '''171,-133
      octal''']
  option_labels: [The model's own, ccsds, nasa-dsn, ccsds-uninverted, nasa-dsn-uninverted, '171,-133 octal']
  category: Code
- {id: feedback, label: Feedback polynomial, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''feedback'', vars()) else ''all'' }', category: Code}
- id: termination
  label: Termination
  dtype: enum
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('termination', vars()) else 'all'
    }
  options: [None, terminated, truncated, tailbiting, streaming]
  option_labels: [The model's own, terminated, truncated, tailbiting, streaming]
  category: Code
- id: padded
  label: Byte padding
  dtype: bool
  default: 'False'
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('padded', vars()) else 'all' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Code
- id: interleaver
  label: Interleaver
  dtype: raw
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('interleaver', vars()) else 'all'
    }
  options: [None, '''random''', '''qpp''']
  option_labels: [The model's own, random, qpp]
  category: Code
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''burst_transmitter'', vars()) if ''neuraldec''
    in vars() else ''raw'' }', default: '', hide: all}
- {id: frames_per_burst, label: Frames a burst, dtype: int, default: '16', hide: part}
- id: modulation
  label: Modulation
  dtype: enum
  default: qpsk
  hide: part
  options: [qpsk, bpsk]
  option_labels: [QPSK, BPSK]
- {id: sps, label: Samples a symbol, dtype: int, default: '2', hide: part}
- {id: rolloff, label: Roll-off, dtype: real, default: '0.35', hide: part}
- id: vectors
  label: Vectors
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: pilot_key, label: Pilot tag, dtype: string, default: pilot, hide: part}
- {id: max_offset, label: Largest offset, dtype: real, default: '0.02', hide: part}
- id: fill_gaps
  label: Fill gaps
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ (neuraldec.grc.sizes_from(''burst_transmitter'', vars()).n
    if ''neuraldec'' in vars() else {''deepturbo-757'': 300, ''deepturbo-757-radar'': 300, ''deepturbo-757-t'':
    300, ''deepturbo-lte'': 300, ''dhypernnms-bch-127-106'': 127, ''dhypernnms-bch-63-45'': 63, ''dhypernnms-wimax-576-432'':
    576, ''dhypernoms-bch-63-45'': 63, ''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'': 31, ''hyperbp-bch-63-45'':
    63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'': 64, ''mind-757'':
    200, ''mind-turbo-757'': 300, ''nbp-bch-63-51'': 63, ''nbp-polar-64-48'': 64, ''neuralbcjr-757'':
    300, ''nnms-array-121-60'': 121, ''nnms-array-121-70'': 121, ''nnms-array-121-80'': 121, ''nnms-array-49-24'':
    49, ''nnms-bch-127-106'': 127, ''nnms-bch-31-16'': 31, ''nnms-bch-63-36'': 63, ''nnms-bch-63-45'':
    63, ''nnms-bch-63-51'': 63, ''nnms-ccsds-128-64'': 128, ''nnms-polar-128-64'': 128, ''nnms-polar-128-86'':
    128, ''nnms-polar-128-96'': 128, ''nnms-polar-64-32'': 64, ''nnms-polar-64-48'': 64, ''nnms-wimax-576-288'':
    576, ''nnms-wimax-576-432'': 576, ''noms-bch-63-45'': 63, ''noms-ccsds-128-64'': 128, ''noms-polar-64-48'':
    64, ''nrsc-757'': 200, ''nrsc-757-radar'': 200, ''nrsc-757-t'': 200, ''shypernnms-bch-127-106'': 127,
    ''shypernnms-bch-63-45'': 63, ''shypernnms-wimax-576-432'': 576, ''shypernoms-bch-63-45'': 63, ''tinyturbo-lte'':
    132, ''trellis-ccsds-k7'': 4108, ''turboae-binary'': 300, ''turboae-continuous'': 300, ''turboae-continuous-t'':
    300, ''turboae-half'': 200}.get(model, 2)) if vectors else 1 }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, lift, k, polys, feedback, termination, padded, interleaver} <=
    {None, ''None'', '''', False}) }', '${ 1 <= frames_per_burst <= 16 }', '${ 2 <= sps <= 64 }', '${
    0.15 <= rolloff <= 1 }', '${ 0 <= max_offset <= 0.03 }']
documentation: |
  In: complex baseband from a Burst Transmitter with the same settings. Out: frames of
  soft symbols with timing, frequency, phase and gain recovered, tagged frame_start and,
  for pilots, with their index.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Message bits: Where they sit in a codeword.

  Puncturing: A pattern as in gr-fec, such as 110.

  Lift: The block size of a quasi-cyclic shift table.

  Bits a frame: Message bits in a frame.

  Polynomials: Ccsds, nasa-dsn, ccsds-uninverted, nasa-dsn-uninverted, '171,-133 octal' as
  standards print them, or 79,-109 as in gr-fec. Text needs quotes.

  Feedback polynomial: Makes a convolutional code recursive.

  Termination: How a frame ends, as in gr-fec.

  Byte padding: Zeros fill a tail up to whole bytes, as in gr-fec.

  Interleaver: Random, qpp, or a permutation. Text needs quotes.

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  Frames a burst: 1 to 16; more frames share the overhead.

  Modulation: QPSK carries two of the code's symbols in one.

  Samples a symbol: 2 or more.

  Roll-off: Of the root-raised-cosine pulse.

  Vectors: One frame an item, rather than a scalar stream.

  Pilot tag: The key that marks pilot frames.

  Largest offset: Of the carrier, as a share of the symbol rate.

  Fill gaps: Put erasures, tagged lost, in the place of missed frames.
file_format: 1
