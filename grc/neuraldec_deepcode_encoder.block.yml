# Written by grc/generate.py.
id: neuraldec_deepcode_encoder
label: Deepcode/Bayescode Encoder
category: '[Neural FEC]/Feedback'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.deepcode_encoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else repr('nnms-dvbs2-%s' % dvbs2_size) if model() == 'nnms-dvbs2' else repr('nnms-wifi-%s' % wifi_size) if model() == 'nnms-wifi' else repr('nnms-ar4ja-%s' % ar4ja_size) if model() == 'nnms-ar4ja' else repr('nnms-ccsds-%s' % ccsds_size) if model() == 'nnms-ccsds' else model },
        endpoint=${endpoint},
        packed=${packed},
        timeout=${timeout},
        keys=${keys},
        window=${window},
        flush=${flush},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in [] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  category: General
  hide: none
  dtype: string
  default: deepcode-0db
  options: [bayescode-3-9, bayescode-4-12, bayescode-4-6, deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db,
    deepcode-0db-fb10db-active, deepcode-0db-fb20db, deepcode-0db-peak, deepcode-1db, deepcode-m1db, file,
    variable]
  option_labels: [bayescode-3-9, bayescode-4-12, bayescode-4-6, deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db,
    deepcode-0db-fb10db-active, deepcode-0db-fb20db, deepcode-0db-peak, deepcode-1db, deepcode-m1db, From
      a file, From an expression]
- id: dvbs2_size
  label: Size
  category: General
  hide: ${ 'none' if model == 'nnms-dvbs2' else 'all' }
  dtype: enum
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
  default: 64800-32400
- id: wifi_size
  label: Size
  category: General
  hide: ${ 'none' if model == 'nnms-wifi' else 'all' }
  dtype: enum
  options: [648-324, 648-432, 648-486, 648-540, 1296-648, 1296-864, 1296-972, 1296-1080, 1944-972, 1944-1296,
    1944-1458, 1944-1620]
  option_labels: ['n=648, k=324: rate 1/2', 'n=648, k=432: rate 2/3', 'n=648, k=486: rate 3/4', 'n=648,
      k=540: rate 5/6', 'n=1296, k=648: rate 1/2', 'n=1296, k=864: rate 2/3', 'n=1296, k=972: rate 3/4',
    'n=1296, k=1080: rate 5/6', 'n=1944, k=972: rate 1/2', 'n=1944, k=1296: rate 2/3', 'n=1944, k=1458:
      rate 3/4', 'n=1944, k=1620: rate 5/6']
  default: 1944-972
- id: ar4ja_size
  label: Size
  category: General
  hide: ${ 'none' if model == 'nnms-ar4ja' else 'all' }
  dtype: enum
  options: [2048-1024, 1536-1024, 1280-1024, 8192-4096, 6144-4096, 5120-4096, 32768-16384, 24576-16384,
    20480-16384]
  option_labels: ['n=2048, k=1024: rate 1/2', 'n=1536, k=1024: rate 2/3', 'n=1280, k=1024: rate 4/5',
    'n=8192, k=4096: rate 1/2', 'n=6144, k=4096: rate 2/3', 'n=5120, k=4096: rate 4/5', 'n=32768, k=16384:
      rate 1/2', 'n=24576, k=16384: rate 2/3', 'n=20480, k=16384: rate 4/5']
  default: 2048-1024
- id: ccsds_size
  label: Size
  category: General
  hide: ${ 'none' if model == 'nnms-ccsds' else 'all' }
  dtype: enum
  options: [128-64, 256-128, 512-256, 8176-7156, 8160-7136]
  option_labels: ['n=128, k=64: rate 1/2', 'n=256, k=128: rate 1/2', 'n=512, k=256: rate 1/2', 'n=8176,
      k=7156: rate 7/8', 'n=8160, k=7136: rate 7/8']
  default: 512-256
- {id: model_file, label: Model file, category: General, hide: '${ ''none'' if model == ''file'' else
    ''all'' }', dtype: file_open, default: ''}
- {id: model_variable, label: Expression, category: General, hide: '${ ''none'' if model == ''variable''
    else ''all'' }', dtype: raw, default: None}
- {id: code, label: Code, category: General, hide: '${ ''none'' if (model_variable if model == ''variable''
    else model) in [] else ''all'' }', dtype: file_open, default: ''}
- {id: k, label: 'Message bits, k', category: General, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: options, label: More model options, category: Advanced, hide: part, dtype: raw, default: '{}'}
- {id: model_check, label: Model, category: General, hide: all, dtype: '${ neuraldec.grc.check(''deepcode_encoder'',
    vars()) if ''neuraldec'' in vars() else ''raw'' }', default: ''}
- {id: endpoint, label: Feedback endpoint, category: General, hide: none, dtype: string, default: 'tcp://127.0.0.1:5557'}
- id: packed
  label: Packed bytes
  category: General
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: timeout, label: Timeout (s), category: Feedback, hide: part, dtype: real, default: '2.0'}
- {id: keys, label: Key folder, category: Feedback, hide: part, dtype: string, default: ''}
- {id: window, label: Frames in flight, category: General, hide: part, dtype: int, default: '2048'}
- {id: flush, label: Zeros after a round, category: General, hide: part, dtype: int, default: '0'}
inputs:
- {domain: stream, dtype: byte, vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ 1 }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k} <= {None, ''None'', '''', False}) }', '${ 1 <= window <= 8192 }', '${ timeout
    >= 0.3 }']
documentation: |
  In: a stream of bits, with one in each byte. Out: a stream of float symbols, for a channel and a Deepcode Decoder.

  It runs Deepcode and Bayescode, which are learned codes for links with feedback: the decoder reports what it received, and each symbol answers the noise on the earlier ones. If the link fails, the next symbol is tagged feedback_fault with the first lost frame and their count.

  General tab:
  Model: The code and its decoder. Pick one, or type the name of a variable that holds one.
  Model file: One that you trained.
  Expression: Python that gives a model's name, its path, or a model from neuraldec.load.
  Message bits, k: The number of message bits in a frame, for a code that has many lengths.
  Feedback endpoint: The ZeroMQ endpoint of the feedback link. The decoder listens there, and the encoder connects.
  Packed bytes: Take eight bits from each byte, the highest first.
  Frames in flight: The largest number of frames in flight. More is faster, and fewer has less latency.
  Zeros after a round: The number of zeros to send after each round. More are added if the forward path holds samples back.

  Advanced tab:
  More model options: Any options of neuraldec.load as a dict, such as one that both ends share.

  Feedback tab:
  Timeout (s): The seconds of silence after which the other end counts as lost.
  Key folder: A folder from neuraldec keygen, which feedback between two hosts needs.
file_format: 1
