# Written by grc/generate.py.
id: neuraldec_deepcode_encoder
label: Deepcode Encoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_encoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        endpoint=${endpoint},
        timeout=${timeout},
        keys=${keys},
        packed=${packed},
        window=${window},
        flush=${flush},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in [] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  dtype: string
  default: deepcode-0db
  hide: none
  options: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb20db, deepcode-0db-peak,
    deepcode-1db, deepcode-m1db, file, variable]
  option_labels: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb20db, deepcode-0db-peak,
    deepcode-1db, deepcode-m1db, From a file, From an expression]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [] else ''all'' }'}
- {id: k, label: Bits a frame, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', category: Code}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''deepcode_encoder'', vars()) if ''neuraldec''
    in vars() else ''raw'' }', default: '', hide: all}
- {id: endpoint, label: Endpoint, dtype: string, default: 'tcp://127.0.0.1:5557', hide: none}
- {id: timeout, label: Timeout (s), dtype: real, default: '2.0', hide: part}
- {id: keys, label: Key folder, dtype: string, default: '', hide: part}
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: window, label: Window, dtype: int, default: '2048', hide: part}
- {id: flush, label: Flush, dtype: int, default: '0', hide: part}
inputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ 1 }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k} <= {None, ''None'', '''', False}) }', '${ 1 <= window <= 8192 }', '${ timeout
    >= 0.3 }']
documentation: |
  In: bits, one a byte. Out: symbols, for a channel and a Deepcode Decoder with the same
  model. It hears the channel's noise from that decoder over ZeroMQ.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Bits a frame: Message bits in a frame.

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  Endpoint: The decoder listens here, and the encoder connects.

  Timeout (s): Silence after which the other end counts as lost.

  Key folder: From `neuraldec keygen`; needed beyond this machine.

  Packed: The message is bytes of eight bits.

  Window: Frames in flight: more is faster, fewer has less latency.

  Flush: Zeros after each round at first; it adds more if the path holds samples back.
file_format: 1
