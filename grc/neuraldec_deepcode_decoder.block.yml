# Written by grc/generate.py.
id: neuraldec_deepcode_decoder
label: Deepcode Decoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else repr('nnms-dvbs2-%s' % dvbs2_size) if model() == 'nnms-dvbs2' else repr('nnms-wifi-%s' % wifi_size) if model() == 'nnms-wifi' else repr('nnms-ar4ja-%s' % ar4ja_size) if model() == 'nnms-ar4ja' else repr('nnms-ccsds-%s' % ccsds_size) if model() == 'nnms-ccsds' else model },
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
  options: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb10db-active, deepcode-0db-fb20db,
    deepcode-0db-peak, deepcode-1db, deepcode-m1db, file, variable]
  option_labels: [deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db, deepcode-0db-fb10db-active,
    deepcode-0db-fb20db, deepcode-0db-peak, deepcode-1db, deepcode-m1db, From a file, From an expression]
- id: dvbs2_size
  label: Size
  dtype: enum
  default: 64800-32400
  hide: ${ 'none' if model == 'nnms-dvbs2' else 'all' }
  options: [64800-16200, 64800-21600, 64800-25920, 64800-32400, 64800-38880, 64800-43200, 64800-48600,
    64800-51840, 64800-54000, 64800-57600, 64800-58320, 16200-3240, 16200-5400, 16200-6480, 16200-7200,
    16200-9720, 16200-10800, 16200-11880, 16200-12600, 16200-13320, 16200-14400]
  option_labels: ['n=64800, k=16200: rate 1/4', 'n=64800, k=21600: rate 1/3', 'n=64800, k=25920: rate
      2/5', 'n=64800, k=32400: rate 1/2', 'n=64800, k=38880: rate 3/5', 'n=64800, k=43200: rate 2/3',
    'n=64800, k=48600: rate 3/4', 'n=64800, k=51840: rate 4/5', 'n=64800, k=54000: rate 5/6', 'n=64800,
      k=57600: rate 8/9', 'n=64800, k=58320: rate 9/10', 'n=16200, k=3240: rate 1/4', 'n=16200, k=5400:
      rate 1/3', 'n=16200, k=6480: rate 2/5', 'n=16200, k=7200: rate 1/2', 'n=16200, k=9720: rate 3/5',
    'n=16200, k=10800: rate 2/3', 'n=16200, k=11880: rate 3/4', 'n=16200, k=12600: rate 4/5', 'n=16200,
      k=13320: rate 5/6', 'n=16200, k=14400: rate 8/9']
- id: wifi_size
  label: Size
  dtype: enum
  default: 1944-972
  hide: ${ 'none' if model == 'nnms-wifi' else 'all' }
  options: [648-324, 648-432, 648-486, 648-540, 1296-648, 1296-864, 1296-972, 1296-1080, 1944-972, 1944-1296,
    1944-1458, 1944-1620]
  option_labels: ['n=648, k=324: rate 1/2', 'n=648, k=432: rate 2/3', 'n=648, k=486: rate 3/4', 'n=648,
      k=540: rate 5/6', 'n=1296, k=648: rate 1/2', 'n=1296, k=864: rate 2/3', 'n=1296, k=972: rate 3/4',
    'n=1296, k=1080: rate 5/6', 'n=1944, k=972: rate 1/2', 'n=1944, k=1296: rate 2/3', 'n=1944, k=1458:
      rate 3/4', 'n=1944, k=1620: rate 5/6']
- id: ar4ja_size
  label: Size
  dtype: enum
  default: 2048-1024
  hide: ${ 'none' if model == 'nnms-ar4ja' else 'all' }
  options: [2048-1024, 1536-1024, 1280-1024, 8192-4096, 6144-4096, 5120-4096, 32768-16384, 24576-16384,
    20480-16384]
  option_labels: ['n=2048, k=1024: rate 1/2', 'n=1536, k=1024: rate 2/3', 'n=1280, k=1024: rate 4/5',
    'n=8192, k=4096: rate 1/2', 'n=6144, k=4096: rate 2/3', 'n=5120, k=4096: rate 4/5', 'n=32768, k=16384:
      rate 1/2', 'n=24576, k=16384: rate 2/3', 'n=20480, k=16384: rate 4/5']
- id: ccsds_size
  label: Size
  dtype: enum
  default: 512-256
  hide: ${ 'none' if model == 'nnms-ccsds' else 'all' }
  options: [128-64, 256-128, 512-256, 8176-7156]
  option_labels: ['n=128, k=64: rate 1/2', 'n=256, k=128: rate 1/2', 'n=512, k=256: rate 1/2', 'n=8176,
      k=7156: rate 7/8']
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [] else ''all'' }'}
- {id: k, label: 'Message bits, k', dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''k'', vars()) else ''all'' }'}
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

  Code: For a classical decoder: a name such as bch-63-51, dvbs2-64800-32400, nr or
  turbo-757, or a matrix file.

  Message bits, k: The number of message bits in a frame, for a code that has many
  lengths..

  Back end: "torch" runs the slow reference decoder, and not the C++ kernels..

  Device: The device of the torch back end, such as cuda..

  Threads: The number of cores to decode on..

  Precision: "float" turns off the fast 8-bit and 16-bit arithmetic..

  Early stop: Stop iterating on a frame as soon as it is decoded..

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
