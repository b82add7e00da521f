# Written by grc/generate.py.
id: neuraldec_hyper_bp_decoder
label: Hyper-BP Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.hyper_bp_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else repr('nnms-dvbs2-%s' % dvbs2_size) if model() == 'nnms-dvbs2' else repr('nnms-wifi-%s' % wifi_size) if model() == 'nnms-wifi' else repr('nnms-ar4ja-%s' % ar4ja_size) if model() == 'nnms-ar4ja' else repr('nnms-ccsds-%s' % ccsds_size) if model() == 'nnms-ccsds' else model },
        front_end=(${front_end_file} or True) if ${front_end} else False,
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${ points if str(modulation) == 'points' else repr(str(modulation)) },
        format=${repr(str(format))},
        output=${repr(str(output))},
        invert=${invert},
        pilot_key=${pilot_key},
        pilot_seed=${pilot_seed},
        synchronous=${synchronous},
        status=${status},
        fading=${fading},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['bp'] else '' }${ '' if str(iterations) == '0' else 'iterations=%s, ' % ('(%s) or None' % iterations) }${ '' if str(finish) == 'False' else 'finish=%s, ' % (finish) }${ '' if str(order) == 'None' else 'order=%s, ' % (order) }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(punctured) == 'None' else 'punctured=%s, ' % (punctured) }${ '' if str(shortened) == 'None' else 'shortened=%s, ' % (shortened) }${ '' if str(generator) == 'False' else 'generator=%s, ' % (generator) }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(n) == 'None' else 'n=%s, ' % (n) }${ '' if str(base_graph) == 'None' else 'base_graph=%s, ' % (base_graph) }${ '' if str(rv) == 'None' else 'rv=%s, ' % (rv) }${ '' if str(qm) == 'None' else 'qm=%s, ' % (qm) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(schedule) == 'None' else 'schedule=%s, ' % (repr(str(schedule))) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if model() == ''file'' else model_variable
      if model() == ''variable'' else repr(''nnms-dvbs2-%s'' % dvbs2_size) if model() == ''nnms-dvbs2''
      else repr(''nnms-wifi-%s'' % wifi_size) if model() == ''nnms-wifi'' else repr(''nnms-ar4ja-%s''
      % ar4ja_size) if model() == ''nnms-ar4ja'' else repr(''nnms-ccsds-%s'' % ccsds_size) if model()
      == ''nnms-ccsds'' else model })']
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
    == ''variable'' else model) in [''bp''] else ''all'' }'}
- {id: iterations, label: Iterations, dtype: int, default: '0', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''iterations'', vars()) else ''all'' }'}
- id: finish
  label: OSD
  dtype: bool
  default: 'False'
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('finish', vars()) else 'all' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: order, label: OSD order, dtype: raw, default: None, hide: '${ ''part'' if finish and (not ''neuraldec''
    in vars() or neuraldec.grc.takes(''order'', vars())) else ''all'' }'}
- id: message
  label: Message position
  dtype: enum
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('message', vars()) else 'all' }
  options: [None, first, last, gr-fec]
  option_labels: [The model's own, first, last, gr-fec]
  category: Code
- {id: puncture, label: Puncturing pattern, dtype: string, default: '', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', category: Code}
- {id: punctured, label: Punctured columns, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''punctured'', vars()) else ''all'' }', category: Code}
- {id: shortened, label: Shortened columns, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''shortened'', vars()) else ''all'' }', category: Code}
- id: generator
  label: Generator matrix
  dtype: bool
  default: 'False'
  hide: ${ 'part' if code and (not 'neuraldec' in vars() or neuraldec.grc.takes('generator', vars()))
    else 'all' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Code
- {id: k, label: 'Message bits, k', dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''k'', vars()) else ''all'' }'}
- {id: n, label: 'Bits sent, n', dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''n'', vars()) else ''all'' }'}
- {id: base_graph, label: Base graph, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''base_graph'', vars()) else ''all'' }'}
- {id: rv, label: Redundancy version, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''rv'', vars()) else ''all'' }'}
- {id: qm, label: Bit interleaver Qm, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''qm'', vars()) else ''all'' }'}
- {id: lift, label: Lifting size, dtype: raw, default: None, hide: '${ ''part'' if code and (not ''neuraldec''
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
- id: front_end
  label: Front end
  dtype: bool
  default: 'False'
  hide: none
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: front_end_file, label: Front end file, dtype: file_open, default: '', hide: '${ ''part'' if front_end
    else ''all'' }'}
- {id: snr_db, label: SNR (dB), dtype: raw, default: None, hide: part}
- id: input
  label: Input
  dtype: enum
  default: symbols
  hide: part
  options: [symbols, llr]
  option_labels: [Soft symbols, LLRs]
- id: modulation
  label: Symbols
  dtype: enum
  default: real
  hide: part
  options: [real, bpsk, qpsk, nr-qpsk, dvbs2-qpsk, 8psk, 16psk, 16apsk, 32apsk, 16qam, 64qam, 256qam,
    1024qam, wifi-16qam, wifi-64qam, wifi-256qam, wifi-1024qam, points]
  option_labels: [Float, Complex BPSK, Complex QPSK, Complex NR-QPSK, Complex DVBS2-QPSK, Complex 8PSK,
    Complex 16PSK, Complex 16APSK, Complex 32APSK, Complex 16QAM, Complex 64QAM, Complex 256QAM, Complex
      1024QAM, Complex WIFI-16QAM, Complex WIFI-64QAM, Complex WIFI-256QAM, Complex WIFI-1024QAM, 'Complex,
      of another constellation']
- {id: points, label: Constellation, dtype: raw, default: '[-1, 1]', hide: '${ ''none'' if modulation
    == ''points'' else ''all'' }'}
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
- {id: pilot_key, label: Pilot tag, dtype: string, default: pilot, hide: '${ ''part'' if front_end else
    ''all'' }'}
- {id: pilot_seed, label: Pilot seed, dtype: int, default: '0', hide: '${ ''part'' if front_end else ''all''
    }'}
- id: synchronous
  label: Synchronous
  dtype: bool
  default: 'False'
  hide: ${ 'part' if front_end else 'all' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
    modulation == ''real'' else ''complex'' }', vlen: '${ ((neuraldec.grc.sizes_from(''hyper_bp_decoder'',
    vars()).n if ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'': wifi_size,
    ''nnms-ar4ja'': ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model in [''nnms-dvbs2'',
    ''nnms-wifi'', ''nnms-ar4ja'', ''nnms-ccsds''] else {''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'':
    31, ''hyperbp-bch-63-45'': 63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'':
    64, ''nbp-bch-63-51'': 63, ''nbp-polar-64-48'': 64}.get(model, 2)) + ((8 if format == ''packed-bits''
    else (max(len(points.points() if hasattr(points, ''points'') else points).bit_length() - 1, 1) if
    modulation == ''points'' else {''bpsk'': 1, ''qpsk'': 2, ''nr-qpsk'': 2, ''dvbs2-qpsk'': 2, ''8psk'':
    3, ''16psk'': 4, ''16apsk'': 4, ''32apsk'': 5, ''16qam'': 4, ''64qam'': 6, ''256qam'': 8, ''1024qam'':
    10, ''wifi-16qam'': 4, ''wifi-64qam'': 6, ''wifi-256qam'': 8, ''wifi-1024qam'': 10}.get(str(modulation),
    1))) - 1)) // (8 if format == ''packed-bits'' else (max(len(points.points() if hasattr(points, ''points'')
    else points).bit_length() - 1, 1) if modulation == ''points'' else {''bpsk'': 1, ''qpsk'': 2, ''nr-qpsk'':
    2, ''dvbs2-qpsk'': 2, ''8psk'': 3, ''16psk'': 4, ''16apsk'': 4, ''32apsk'': 5, ''16qam'': 4, ''64qam'':
    6, ''256qam'': 8, ''1024qam'': 10, ''wifi-16qam'': 4, ''wifi-64qam'': 6, ''wifi-256qam'': 8, ''wifi-1024qam'':
    10}.get(str(modulation), 1))) }'}
- {domain: stream, dtype: float, vlen: '${ (neuraldec.grc.sizes_from(''hyper_bp_decoder'', vars()).n if
    ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'': wifi_size, ''nnms-ar4ja'':
    ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model in [''nnms-dvbs2'', ''nnms-wifi'',
    ''nnms-ar4ja'', ''nnms-ccsds''] else {''hyperbp-array-121-80'': 121, ''hyperbp-bch-31-16'': 31, ''hyperbp-bch-63-45'':
    63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'': 128, ''hyperbp-polar-64-48'': 64, ''nbp-bch-63-51'':
    63, ''nbp-polar-64-48'': 64}.get(model, 2)) }', label: fading, hide: '${ not fading }'}
- {domain: message, id: control, optional: true, hide: '${ not front_end }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (neuraldec.grc.sizes_from(''hyper_bp_decoder'',
    vars()).codeword if ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'':
    wifi_size, ''nnms-ar4ja'': ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model
    in [''nnms-dvbs2'', ''nnms-wifi'', ''nnms-ar4ja'', ''nnms-ccsds''] else {''hyperbp-array-121-80'':
    121, ''hyperbp-bch-31-16'': 31, ''hyperbp-bch-63-45'': 63, ''hyperbp-bch-63-51'': 63, ''hyperbp-ccsds-128-64'':
    128, ''hyperbp-polar-64-48'': 64, ''nbp-bch-63-51'': 63, ''nbp-polar-64-48'': 64}.get(model, 2)) if
    output == ''codeword'' else (neuraldec.grc.sizes_from(''hyper_bp_decoder'', vars()).k if ''neuraldec''
    in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'': wifi_size, ''nnms-ar4ja'': ar4ja_size,
    ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[1]) if model in [''nnms-dvbs2'', ''nnms-wifi'', ''nnms-ar4ja'',
    ''nnms-ccsds''] else {''hyperbp-array-121-80'': 80, ''hyperbp-bch-31-16'': 16, ''hyperbp-bch-63-45'':
    45, ''hyperbp-bch-63-51'': 51, ''hyperbp-ccsds-128-64'': 64, ''hyperbp-polar-64-48'': 48, ''nbp-bch-63-51'':
    51, ''nbp-polar-64-48'': 48}.get(model, 2)) }'}
- {domain: message, id: report, optional: true, hide: '${ not front_end }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, punctured, shortened, generator, k, n, base_graph, rv, qm, lift}
    <= {None, ''None'', '''', False}) }']
documentation: |
  In: one frame of n soft symbols an item. Out: its k bits.

  Belief propagation with learned weights, and a hypernetwork at the variable nodes.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51, dvbs2-64800-32400, nr or
  turbo-757, or a matrix file.

  Iterations: The largest number of iterations, if not the model's own.. 0 takes the
  model's own.

  OSD: Use ordered-statistics decoding (OSD) on the frames of a short code that fail..

  OSD order: How many bits OSD may flip. The default is 3, or 2 if k is above 128..

  Message position: Where the message bits lie in a block code's codeword..

  Puncturing pattern: A pattern as in gr-fec, such as 110, in which 0 is a symbol that is
  not sent..

  Punctured columns: The columns of H that are never sent, counted from 0, such as
  0-95,200..

  Shortened columns: The columns of H that are always zero, and are never sent..

  Generator matrix: The code's file holds the generator matrix G, and not H..

  Message bits, k: The number of message bits in a frame, for a code that has many
  lengths..

  Bits sent, n: The number of bits that 5G NR sends, or a list with one for each
  transmission..

  Base graph: 5G NR's base graph, 1 or 2. The default follows the standard's rule..

  Redundancy version: 5G NR's redundancy version from 0 to 3, or a list of them for HARQ
  combining..

  Bit interleaver Qm: Turns on the bit interleaver of 5G NR or DVB-S2, for this many bits
  a symbol..

  Lifting size: The size of the circulants in a table of shifts, or 5G NR's Z..

  Schedule: The order in which a classical decoder updates its checks..

  Back end: "torch" runs the slow reference decoder, and not the C++ kernels..

  Device: The device of the torch back end, such as cuda..

  Threads: The number of cores to decode on..

  Precision: "float" turns off the fast 8-bit and 16-bit arithmetic..

  Early stop: Stop iterating on a frame as soon as it is decoded..

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  Front end: Learn the channel and undo it: multipath, carriers, coloured noise, DC and
  pulses, and on complex symbols I/Q imbalance and phase drift. It uses pilots if there
  are any.

  Front end file: One that was saved or trained, to start from.

  SNR (dB): None estimates the gain and the noise of each frame.

  Input: Positive means bit 1, and zero is an erasure.

  Symbols: 8PSK and APSK are DVB-S2's, and QAM is 5G NR's. A frame ends with a whole
  symbol.

  Constellation: A Constellation Object, or a list in which point i has the label i.

  Format: Of real symbols. The larger value means bit 1.

  Output: Bits come one a byte.

  Invert: Positive means bit 0.

  Model port: Show the port that takes a new model's name while running.

  Pilot tag: The key that marks pilot frames.

  Pilot seed: The Pilot Inserter's seed.

  Synchronous: Repeatable: weights adapt in the stream's own thread, and a front end waits
  for whole pieces.

  Status: Mark each frame with syndrome_ok, iterations and snr_db.

  Fading input: A second input, with each symbol's known amplitude.
file_format: 1
