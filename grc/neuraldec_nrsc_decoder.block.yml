# Written by grc/generate.py.
id: neuraldec_nrsc_decoder
label: N-RSC Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.nrsc_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${repr(str(modulation))},
        format=${repr(str(format))},
        output=${repr(str(output))},
        invert=${invert},
        status=${status},
        fading=${fading},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['viterbi', 'bcjr'] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(feedback) == 'None' else 'feedback=%s, ' % (feedback) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if model() == ''file'' else model_variable
      if model() == ''variable'' else model })']
parameters:
- id: model
  label: Model
  dtype: string
  default: nrsc-757
  hide: none
  options: [mind-757, nrsc-757, nrsc-757-radar, nrsc-757-t, viterbi, bcjr, file, variable]
  option_labels: [mind-757, nrsc-757, nrsc-757-radar, nrsc-757-t, viterbi (classical), bcjr (classical),
    From a file, From an expression]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [''viterbi'', ''bcjr''] else ''all'' }'}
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
- {id: puncture, label: Puncturing, dtype: string, default: '', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', category: Code}
- id: backend
  label: Back end
  dtype: enum
  default: native
  hide: part
  options: [native, torch]
  option_labels: [native, torch]
  category: Advanced
- {id: device, label: Device, dtype: string, default: cpu, hide: part, category: Advanced}
- {id: threads, label: Threads, dtype: raw, default: '1', hide: part, category: Advanced}
- id: precision
  label: Precision
  dtype: enum
  default: reduced
  hide: part
  options: [reduced, float]
  option_labels: [reduced, float]
  category: Advanced
- id: early_stop
  label: Early stop
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''nrsc_decoder'', vars()) if ''neuraldec''
    in vars() else ''raw'' }', default: '', hide: all}
- {id: snr_db, label: SNR (dB), dtype: raw, default: None, hide: part}
- id: input
  label: Input
  dtype: enum
  default: symbols
  hide: part
  options: [symbols, llr]
  option_labels: [Soft symbols, LLRs]
- id: modulation
  label: Input type
  dtype: enum
  default: real
  hide: part
  options: [real, bpsk, qpsk]
  option_labels: [Float, Complex BPSK, Complex QPSK]
- id: format
  label: Format
  dtype: enum
  default: float32
  hide: part
  options: [float32, uint8, int8, int16, bits, packed-bits]
  option_labels: [Float, 'Unsigned bytes, centred on 128', Signed bytes, Shorts, 'Hard bits, one a byte',
    'Hard bits, packed']
- id: output
  label: Output
  dtype: enum
  default: bits
  hide: part
  options: [bits, llr]
  option_labels: [Message bits, Message LLRs]
- id: invert
  label: Invert
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: show_ports
  label: Model port
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Advanced
- id: status
  label: Status
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: fading
  label: Fading input
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Advanced
inputs:
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') if
    modulation == ''real'' else ''complex'' }', vlen: '${ (neuraldec.grc.sizes_from(''nrsc_decoder'',
    vars()).n if ''neuraldec'' in vars() else {''mind-757'': 200, ''nrsc-757'': 200, ''nrsc-757-radar'':
    200, ''nrsc-757-t'': 200}.get(model, 2)) // (2 if modulation == ''qpsk'' else 8 if format == ''packed-bits''
    else 1) }'}
- {domain: stream, dtype: float, vlen: '${ (neuraldec.grc.sizes_from(''nrsc_decoder'', vars()).n if ''neuraldec''
    in vars() else {''mind-757'': 200, ''nrsc-757'': 200, ''nrsc-757-radar'': 200, ''nrsc-757-t'': 200}.get(model,
    2)) }', label: fading, hide: '${ not fading }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (neuraldec.grc.sizes_from(''nrsc_decoder'',
    vars()).codeword if ''neuraldec'' in vars() else {''mind-757'': 200, ''nrsc-757'': 200, ''nrsc-757-radar'':
    200, ''nrsc-757-t'': 200}.get(model, 2)) if output == ''codeword'' else (neuraldec.grc.sizes_from(''nrsc_decoder'',
    vars()).k if ''neuraldec'' in vars() else {''mind-757'': 100, ''nrsc-757'': 100, ''nrsc-757-radar'':
    100, ''nrsc-757-t'': 100}.get(model, 2)) }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k, polys, feedback, termination, padded, puncture} <= {None, ''None'', '''', False})
    }']
documentation: |
  In: one frame of n soft symbols an item. Out: its k bits.

  A bidirectional GRU that decodes a convolutional code, of any block length.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Bits a frame: Message bits in a frame.

  Polynomials: Ccsds, nasa-dsn, ccsds-uninverted, nasa-dsn-uninverted, '171,-133 octal' as
  standards print them, or 79,-109 as in gr-fec. Text needs quotes.

  Feedback polynomial: Makes a convolutional code recursive.

  Termination: How a frame ends, as in gr-fec.

  Byte padding: Zeros fill a tail up to whole bytes, as in gr-fec.

  Puncturing: A pattern as in gr-fec, such as 110.

  Back end: Torch is the slow reference.

  Device: Of the torch back end, such as cuda.

  Threads: Cores to decode on.

  Precision: Float turns off 16-bit integers and bfloat16.

  Early stop: Stop iterating on a frame once it is decoded.

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  SNR (dB): None estimates the gain and the noise of each frame.

  Input: Positive means bit 1, and zero is an erasure.

  Input type: QPSK holds two symbols in an item.

  Format: Of real symbols. The larger value means bit 1.

  Output: Bits come one a byte.

  Invert: Positive means bit 0.

  Model port: Show the port that takes a new model's name while running.

  Status: Mark each frame with syndrome_ok, iterations and snr_db.

  Fading input: A second input, with each symbol's known amplitude.
file_format: 1
