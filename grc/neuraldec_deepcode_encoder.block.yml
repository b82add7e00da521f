# Written by grc/generate.py.
id: neuraldec_deepcode_encoder
label: Deepcode Encoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_encoder(
        ${ model_file if str(model) == 'file' else repr(str(model)) },
        endpoint=${endpoint},
        timeout=${timeout},
        keys=${keys},
        window=${window},
        flush=${flush},
        ${ 'code=%s or None, ' % code if str(model) in [] else '' }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  dtype: enum
  default: deepcode-0db
  hide: none
  options: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb20db, deepcode-0db-peak,
    deepcode-1db, deepcode-m1db, file]
  option_labels: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb20db, deepcode-0db-peak,
    deepcode-1db, deepcode-m1db, From a file]
  option_attributes:
    k: [50, 50, 50, 50, 50, 50, 50, 0]
    n: [153, 153, 153, 153, 153, 153, 153, 0]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if model in [] else ''all''
    }'}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: endpoint, label: Endpoint, dtype: string, default: 'tcp://127.0.0.1:5557', hide: none}
- {id: timeout, label: Timeout (s), dtype: real, default: '2.0', hide: part}
- {id: keys, label: Key folder, dtype: string, default: '', hide: part}
- {id: window, label: Window, dtype: int, default: '2048', hide: part}
- {id: flush, label: Flush, dtype: int, default: '0', hide: part}
inputs:
- {domain: stream, dtype: byte, vlen: '${ min(1, (int(model.k) if int(model.k) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''deepcode_encoder'', model_file if model == ''file'' else
    str(model), **dict(dict(code=code or None) if model in [] else {}, **options)).k)) }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ 1 }'}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''deepcode_encoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).k) > 0 }', '${ 1 <= window <= 8192 }', '${ timeout >= 0.3 }']
documentation: |
  In: bits, one a byte. Out: symbols, for a channel and a Deepcode Decoder with the same
  model. It hears the channel's noise from that decoder over ZeroMQ.

  Model: A shipped model, a classical decoder, or a file from `neuraldec train`.

  Model file: A .safetensors model.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Model options: Further options of neuraldec.load, such as {'k': 1000} or {'puncture':
  '110'}. Give the encoder and the decoder the same ones.

  Endpoint: The decoder listens here, and the encoder connects.

  Timeout (s): Silence after which the other end counts as lost.

  Key folder: From `neuraldec keygen`; needed beyond this machine.

  Window: Frames in flight: more is faster, fewer has less latency.

  Flush: Zeros after each round at first; it adds more if the path holds samples back.
file_format: 1
