# Written by grc/generate.py.
id: neuraldec_hyper_bp_decoder
label: Hyper-BP Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.hyper_bp_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${repr(str(modulation))},
        format=${repr(str(format))},
        output=${repr(str(output))},
        invert=${invert},
        status=${status},
        fading=${fading},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['bp'] else '' }${ '' if str(iterations) == '0' else 'iterations=%s, ' % ('(%s) or None' % iterations) }${ '' if str(finish) == 'False' else 'finish=%s, ' % (finish) }${ '' if str(order) == 'None' else 'order=%s, ' % (order) }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(schedule) == 'None' else 'schedule=%s, ' % (repr(str(schedule))) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if model() == ''file'' else model_variable
      if model() == ''variable'' else model })']
parameters:
- id: model
  label: Model
  dtype: string
  default: hyperbp-bch-63-51
  hide: none
  options: [hyperbp-array-121-80, hyperbp-bch-31-16, hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64,
    hyperbp-polar-64-48, nbp-bch-63-51, nbp-polar-64-48, bp, file, variable]
  option_labels: [hyperbp-array-121-80, hyperbp-bch-31-16, hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64,
    hyperbp-polar-64-48, nbp-bch-63-51, nbp-polar-64-48, bp (classical), From a file, From an expression]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [''bp''] else ''all'' }'}
- {id: iterations, label: Iterations, dtype: int, default: '0', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''iterations'', vars()) else ''all'' }'}
- id: finish
  label: Finish
  dtype: bool
  default: 'False'
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('finish', vars()) else 'all' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: order, label: Finish order, dtype: raw, default: None, hide: '${ ''part'' if finish and (not ''neuraldec''
    in vars() or neuraldec.grc.takes(''order'', vars())) else ''all'' }'}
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
- id: schedule
  label: Schedule
  dtype: enum
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('schedule', vars()) else 'all' }
  options: [None, flooding, layered]
  option_labels: [The model's own, flooding, layered]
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
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''hyper_bp_decoder'', vars()) if ''neuraldec''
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
  options: [bits, llr, codeword]
  option_labels: [Message bits, Message LLRs, Codeword bits]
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
    modulation == ''real'' else ''complex'' }', vlen: '${ (neuraldec.grc.sizes_from(''hyper_bp_decoder'',
    vars()).n if ''neuraldec'' in vars() else {''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'': 31,
    ''hyperbp-bch-63-45'': 63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'':
    64, ''nbp-bch-63-51'': 63, ''nbp-polar-64-48'': 64}.get(model, 2)) // (2 if modulation == ''qpsk''
    else 8 if format == ''packed-bits'' else 1) }'}
- {domain: stream, dtype: float, vlen: '${ (neuraldec.grc.sizes_from(''hyper_bp_decoder'', vars()).n if
    ''neuraldec'' in vars() else {''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'': 31, ''hyperbp-bch-63-45'':
    63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'': 64, ''nbp-bch-63-51'':
    63, ''nbp-polar-64-48'': 64}.get(model, 2)) }', label: fading, hide: '${ not fading }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (neuraldec.grc.sizes_from(''hyper_bp_decoder'',
    vars()).codeword if ''neuraldec'' in vars() else {''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'':
    31, ''hyperbp-bch-63-45'': 63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'':
    64, ''nbp-bch-63-51'': 63, ''nbp-polar-64-48'': 64}.get(model, 2)) if output == ''codeword'' else
    (neuraldec.grc.sizes_from(''hyper_bp_decoder'', vars()).k if ''neuraldec'' in vars() else {''hyperbp-array-121-80'':
    80, ''hyperbp-bch-31-16'': 16, ''hyperbp-bch-63-45'': 45, ''hyperbp-bch-63-51'': 51, ''hyperbp-ccsds-128-64'':
    64, ''hyperbp-polar-64-48'': 48, ''nbp-bch-63-51'': 51, ''nbp-polar-64-48'': 48}.get(model, 2)) }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, lift} <= {None, ''None'', '''', False}) }']
documentation: |
  In: one frame of n soft symbols an item. Out: its k bits.

  Belief propagation with learned weights, and a hypernetwork at the variable nodes.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Iterations: The most iterations, in the place of the model's own. 0 takes the model's
  own.

  Finish: Ordered-statistics decoding of unresolved frames, for short codes.

  Finish order: Bits that the finish may flip: 3, or 2 above k=128, unless given.

  Message bits: Where they sit in a codeword.

  Puncturing: A pattern as in gr-fec, such as 110.

  Lift: The block size of a quasi-cyclic shift table.

  Schedule: The order of the updates.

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
