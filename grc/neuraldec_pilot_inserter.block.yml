# Written by grc/generate.py.
id: neuraldec_pilot_inserter
label: Pilot Inserter
category: '[Neural FEC]/Pilots'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.pilot_inserter(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        period=${period},
        value=${repr(str(value))},
        seed=${seed},
        key=${key},
        vectors=${vectors},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['minsum', 'tuned-minsum', 'bp', 'viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(feedback) == 'None' else 'feedback=%s, ' % (feedback) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  dtype: string
  default: mind-757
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
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''pilot_inserter'', vars()) if ''neuraldec''
    in vars() else ''raw'' }', default: '', hide: all}
- {id: period, label: Period, dtype: int, default: '20', hide: none}
- id: value
  label: Tag value
  dtype: enum
  default: index
  hide: part
  options: [index, bits]
  option_labels: [Index, Bits]
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}
- {id: key, label: Pilot tag, dtype: string, default: pilot, hide: part}
- id: vectors
  label: Vectors
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: byte, vlen: '${ (neuraldec.grc.sizes_from(''pilot_inserter'', vars()).k if ''neuraldec''
    in vars() else {''deepturbo-757'': 100, ''deepturbo-757-radar'': 100, ''deepturbo-757-t'': 100, ''deepturbo-lte'':
    100, ''dhypernnms-bch-127-106'': 106, ''dhypernnms-bch-63-45'': 45, ''dhypernnms-wimax-576-432'':
    432, ''dhypernoms-bch-63-45'': 45, ''hyperbp-array-121-80'': 80, ''hyperbp-bch-31-16'': 16, ''hyperbp-bch-63-45'':
    45, ''hyperbp-bch-63-51'': 51, ''hyperbp-ccsds-128-64'': 64, ''hyperbp-polar-64-48'': 48, ''mind-757'':
    100, ''mind-turbo-757'': 100, ''nbp-bch-63-51'': 51, ''nbp-polar-64-48'': 48, ''neuralbcjr-757'':
    100, ''nnms-array-121-60'': 60, ''nnms-array-121-70'': 70, ''nnms-array-121-80'': 80, ''nnms-array-49-24'':
    24, ''nnms-bch-127-106'': 106, ''nnms-bch-31-16'': 16, ''nnms-bch-63-36'': 36, ''nnms-bch-63-45'':
    45, ''nnms-bch-63-51'': 51, ''nnms-ccsds-128-64'': 64, ''nnms-polar-128-64'': 64, ''nnms-polar-128-86'':
    86, ''nnms-polar-128-96'': 96, ''nnms-polar-64-32'': 32, ''nnms-polar-64-48'': 48, ''nnms-wimax-576-288'':
    288, ''nnms-wimax-576-432'': 432, ''noms-bch-63-45'': 45, ''noms-ccsds-128-64'': 64, ''noms-polar-64-48'':
    48, ''nrsc-757'': 100, ''nrsc-757-radar'': 100, ''nrsc-757-t'': 100, ''shypernnms-bch-127-106'': 106,
    ''shypernnms-bch-63-45'': 45, ''shypernnms-wimax-576-432'': 432, ''shypernoms-bch-63-45'': 45, ''tinyturbo-lte'':
    40, ''trellis-ccsds-k7'': 2048, ''turboae-binary'': 100, ''turboae-continuous'': 100, ''turboae-continuous-t'':
    100, ''turboae-half'': 100}.get(model, 2)) if vectors else 1 }'}
outputs:
- {domain: stream, dtype: byte, vlen: '${ (neuraldec.grc.sizes_from(''pilot_inserter'', vars()).k if ''neuraldec''
    in vars() else {''deepturbo-757'': 100, ''deepturbo-757-radar'': 100, ''deepturbo-757-t'': 100, ''deepturbo-lte'':
    100, ''dhypernnms-bch-127-106'': 106, ''dhypernnms-bch-63-45'': 45, ''dhypernnms-wimax-576-432'':
    432, ''dhypernoms-bch-63-45'': 45, ''hyperbp-array-121-80'': 80, ''hyperbp-bch-31-16'': 16, ''hyperbp-bch-63-45'':
    45, ''hyperbp-bch-63-51'': 51, ''hyperbp-ccsds-128-64'': 64, ''hyperbp-polar-64-48'': 48, ''mind-757'':
    100, ''mind-turbo-757'': 100, ''nbp-bch-63-51'': 51, ''nbp-polar-64-48'': 48, ''neuralbcjr-757'':
    100, ''nnms-array-121-60'': 60, ''nnms-array-121-70'': 70, ''nnms-array-121-80'': 80, ''nnms-array-49-24'':
    24, ''nnms-bch-127-106'': 106, ''nnms-bch-31-16'': 16, ''nnms-bch-63-36'': 36, ''nnms-bch-63-45'':
    45, ''nnms-bch-63-51'': 51, ''nnms-ccsds-128-64'': 64, ''nnms-polar-128-64'': 64, ''nnms-polar-128-86'':
    86, ''nnms-polar-128-96'': 96, ''nnms-polar-64-32'': 32, ''nnms-polar-64-48'': 48, ''nnms-wimax-576-288'':
    288, ''nnms-wimax-576-432'': 432, ''noms-bch-63-45'': 45, ''noms-ccsds-128-64'': 64, ''noms-polar-64-48'':
    48, ''nrsc-757'': 100, ''nrsc-757-radar'': 100, ''nrsc-757-t'': 100, ''shypernnms-bch-127-106'': 106,
    ''shypernnms-bch-63-45'': 45, ''shypernnms-wimax-576-432'': 432, ''shypernoms-bch-63-45'': 45, ''tinyturbo-lte'':
    40, ''trellis-ccsds-k7'': 2048, ''turboae-binary'': 100, ''turboae-continuous'': 100, ''turboae-continuous-t'':
    100, ''turboae-half'': 100}.get(model, 2)) if vectors else 1 }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, lift, k, polys, feedback, termination, padded, interleaver} <=
    {None, ''None'', '''', False}) }', '${ period >= 2 }']
documentation: |
  In: frames of bits. Out: the same, with known frames added and tagged, for a MIND
  Decoder to learn from.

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

  Period: One frame in this many is a pilot.

  Tag value: A burst header carries only an index.

  Seed: Of the pilot sequence; both ends need the same.

  Pilot tag: The key that marks pilot frames.

  Vectors: One frame an item, rather than a scalar stream.
file_format: 1
