# Written by grc/generate.py.
id: neuraldec_deepcode_decoder
label: Deepcode Decoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_decoder(
        ${ model_file if str(model) == 'file' else repr(str(model)) },
        endpoint=${endpoint},
        timeout=${timeout},
        keys=${keys},
        output=${repr(str(output))},
        feedback_snr_db=${feedback_snr_db},
        feedback_bits=${feedback_bits},
        stop_at_end=${stop_at_end},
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
- {domain: stream, dtype: float, vlen: '${ min(1, (int(model.k) if int(model.k) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''deepcode_encoder'', model_file if model == ''file'' else
    str(model), **dict(dict(code=code or None) if model in [] else {}, **options)).k)) }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ 1 }'}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''deepcode_encoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).k) > 0 }', '${ timeout >= 0.3 }']
documentation: |
  In: the received symbols, which it sends back to the Deepcode Encoder. Out: bits or
  LLRs. A frame that the link lost is all zeros, and tagged feedback_fault.

  Model: A shipped model, a classical decoder, or a file from `neuraldec train`.

  Model file: A .safetensors model.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Model options: Further options of neuraldec.load, such as {'k': 1000} or {'puncture':
  '110'}. Give the encoder and the decoder the same ones.

  Endpoint: The decoder listens here, and the encoder connects.

  Timeout (s): Silence after which the other end counts as lost.

  Key folder: From `neuraldec keygen`; needed beyond this machine.

  Output: LLRs suit an outer code.

  Feedback SNR (dB): Adds noise to the feedback.

  Feedback bits: Quantises the feedback.

  Stop at the end: Finish when the encoder's input does.
file_format: 1
