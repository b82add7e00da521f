# Written by grc/generate.py.
id: neuraldec_deepcode_decoder
label: Deepcode Decoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        endpoint=${endpoint},
        timeout=${timeout},
        keys=${keys},
        packed=${packed},
        output=${repr(str(output))},
        feedback_snr_db=${feedback_snr_db},
        feedback_bits=${feedback_bits},
        stop_at_end=${stop_at_end},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in [] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }**${options})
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
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''deepcode_decoder'', vars()) if ''neuraldec''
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
- id: output
  label: Output
  dtype: enum
  default: bits
  hide: part
  options: [bits, llr]
  option_labels: [Message bits, Message LLRs]
- {id: feedback_snr_db, label: Feedback SNR (dB), dtype: raw, default: None, hide: part}
- {id: feedback_bits, label: Feedback bits, dtype: raw, default: None, hide: part}
- id: stop_at_end
  label: Stop at the end
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: float, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ 1 }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k} <= {None, ''None'', '''', False}) }', '${ timeout >= 0.3 }']
documentation: |
  In: the received symbols, which it sends back to the Deepcode Encoder. Out: bits or
  LLRs. A frame that the link lost is all zeros, and tagged feedback_fault.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Bits a frame: Message bits in a frame.

  Back end: Torch is the slow reference.

  Device: Of the torch back end, such as cuda.

  Threads: Cores to decode on.

  Precision: Float turns off 16-bit integers and bfloat16.

  Early stop: Stop iterating on a frame once it is decoded.

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  Endpoint: The decoder listens here, and the encoder connects.

  Timeout (s): Silence after which the other end counts as lost.

  Key folder: From `neuraldec keygen`; needed beyond this machine.

  Packed: The message is bytes of eight bits.

  Output: LLRs suit an outer code.

  Feedback SNR (dB): Adds noise to the feedback.

  Feedback bits: Quantises the feedback.

  Stop at the end: Finish when the encoder's input does.
file_format: 1
