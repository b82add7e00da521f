# Written by grc/generate.py.
id: neuraldec_packet_receiver
label: Packet Receiver
category: '[Neural FEC]/Over the Air'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.packet_receiver(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else repr('nnms-dvbs2-%s' % dvbs2_size) if model() == 'nnms-dvbs2' else repr('nnms-wifi-%s' % wifi_size) if model() == 'nnms-wifi' else repr('nnms-ar4ja-%s' % ar4ja_size) if model() == 'nnms-ar4ja' else repr('nnms-ccsds-%s' % ccsds_size) if model() == 'nnms-ccsds' else model },
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        modulation=${repr(str(modulation))},
        rolloff=${rolloff},
        feedback=${endpoint},
        keys=${keys},
        max_offset=${max_offset},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['minsum', 'tuned-minsum', 'bp', 'viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }${ '' if str(iterations) == '0' else 'iterations=%s, ' % ('(%s) or None' % iterations) }${ '' if str(finish) == 'False' else 'finish=%s, ' % (finish) }${ '' if str(order) == 'None' else 'order=%s, ' % (order) }${ '' if str(crc) == 'None' else 'crc=%s, ' % (repr(str(crc))) }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(punctured) == 'None' else 'punctured=%s, ' % (punctured) }${ '' if str(shortened) == 'None' else 'shortened=%s, ' % (shortened) }${ '' if str(shortened_bits) == "''" else 'shortened_bits=%s, ' % (shortened_bits) }${ '' if str(generator) == 'False' else 'generator=%s, ' % (generator) }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(n) == 'None' else 'n=%s, ' % (n) }${ '' if str(base_graph) == 'None' else 'base_graph=%s, ' % (base_graph) }${ '' if str(rv) == 'None' else 'rv=%s, ' % (rv) }${ '' if str(qm) == 'None' else 'qm=%s, ' % (qm) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(schedule) == 'None' else 'schedule=%s, ' % (repr(str(schedule))) }${ '' if str(scale) == 'None' else 'scale=%s, ' % (scale) }${ '' if str(offset) == 'None' else 'offset=%s, ' % (offset) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(rate) == 'None' else 'rate=%s, ' % (repr(str(rate))) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }${ '' if str(correction) == 'None' else 'correction=%s, ' % (correction) }${ '' if str(decoder) == 'None' else 'decoder=%s, ' % (repr(str(decoder))) }**${options})
  callbacks: []
parameters:
- id: model
  label: Model
  category: General
  hide: none
  dtype: string
  default: nnms-wimax-576-432
  options: [nnms-nr, nnms-dvbs2, nnms-wifi, nnms-ar4ja, nnms-ccsds, tinyturbo-ccsds, tinyturbo-lte, nnms-ft8,
    bayescode-3-9, bayescode-4-12, bayescode-4-6, deepcode-0db, deepcode-0db-delayed, deepcode-0db-fb10db,
    deepcode-0db-fb10db-active, deepcode-0db-fb20db, deepcode-0db-peak, deepcode-1db, deepcode-m1db, deepturbo-757,
    deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106, dhypernnms-bch-63-45,
    dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16, hyperbp-bch-63-45,
    hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757, nbp-bch-63-51,
    nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80, nnms-array-49-24,
    nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51, nnms-ccsds-128-64,
    nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48, nnms-wimax-576-288,
    nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757, nrsc-757-radar,
    nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432, shypernoms-bch-63-45,
    trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t, turboae-half, minsum,
    tuned-minsum, bp, viterbi, bcjr, turbo, maxlog, file, variable]
  option_labels: [5G NR (nnms-nr), DVB-S2 (nnms-dvbs2), Wi-Fi (nnms-wifi), CCSDS AR4JA (nnms-ar4ja), CCSDS
      telecommand and C2 (nnms-ccsds), CCSDS turbo (tinyturbo-ccsds), LTE turbo (tinyturbo-lte), FT8 and
      FT4 (nnms-ft8), bayescode-3-9, bayescode-4-12, bayescode-4-6, deepcode-0db, deepcode-0db-delayed,
    deepcode-0db-fb10db, deepcode-0db-fb10db-active, deepcode-0db-fb20db, deepcode-0db-peak, deepcode-1db,
    deepcode-m1db, deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
    dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16,
    hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757,
    nbp-bch-63-51, nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80,
    nnms-array-49-24, nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51,
    nnms-ccsds-128-64, nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48,
    nnms-wimax-576-288, nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757,
    nrsc-757-radar, nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432,
    shypernoms-bch-63-45, trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t,
    turboae-half, minsum (classical), tuned-minsum (classical), bp (classical), viterbi (classical), bcjr
      (classical), turbo (classical), maxlog (classical), From a file, From an expression]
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
    else model) in [''minsum'', ''tuned-minsum'', ''bp'', ''viterbi'', ''bcjr'', ''turbo'', ''maxlog'']
    else ''all'' }', dtype: file_open, default: ''}
- {id: iterations, label: Iterations, category: Decoder, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''iterations'', vars()) else ''all'' }', dtype: int, default: '0'}
- id: finish
  label: OSD
  category: Decoder
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('finish', vars()) else 'all' }
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: order, label: OSD order, category: Decoder, hide: '${ ''part'' if finish and (not ''neuraldec''
    in vars() or neuraldec.grc.takes(''order'', vars())) else ''all'' }', dtype: raw, default: None}
- id: crc
  label: CRC
  category: Decoder
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('crc', vars()) else 'all' }
  dtype: enum
  options: [None, ccsds, 24a, 24b, '16', ft8]
  option_labels: [None, ccsds, 24a, 24b, '16', ft8]
  default: None
- id: message
  label: Message position
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('message', vars()) else 'all' }
  dtype: enum
  options: [None, first, last, gr-fec]
  option_labels: [The model's own, first, last, gr-fec]
  default: None
- {id: puncture, label: Puncturing pattern, category: Code, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', dtype: string, default: ''}
- {id: punctured, label: Punctured columns, category: Code, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''punctured'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: shortened, label: Shortened columns, category: Code, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''shortened'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: shortened_bits, label: Shortened bits, category: Code, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''shortened_bits'', vars()) else ''all'' }', dtype: string, default: ''}
- id: generator
  label: Generator matrix
  category: Code
  hide: ${ 'part' if code and (not 'neuraldec' in vars() or neuraldec.grc.takes('generator', vars()))
    else 'all' }
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: k, label: 'Message bits, k', category: General, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: n, label: 'Bits sent, n', category: General, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''n'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: base_graph, label: Base graph, category: Code, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''base_graph'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: rv, label: Redundancy version, category: Code, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''rv'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: qm, label: Bit interleaver Qm, category: Code, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''qm'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: lift, label: Lifting size, category: Code, hide: '${ ''part'' if code and (not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''lift'', vars())) else ''all'' }', dtype: raw, default: None}
- id: schedule
  label: Schedule
  category: Decoder
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('schedule', vars()) else 'all' }
  dtype: enum
  options: [None, flooding, layered]
  option_labels: [The model's own, flooding, layered]
  default: None
- {id: scale, label: Scale, category: Decoder, hide: '${ ''part'' if not ''neuraldec'' in vars() or neuraldec.grc.takes(''scale'',
    vars()) else ''all'' }', dtype: raw, default: None}
- {id: offset, label: Offset, category: Decoder, hide: '${ ''part'' if not ''neuraldec'' in vars() or
    neuraldec.grc.takes(''offset'', vars()) else ''all'' }', dtype: raw, default: None}
- id: backend
  label: Back end
  category: Advanced
  hide: part
  dtype: enum
  options: [native, torch]
  option_labels: [native, torch]
  default: native
- {id: device, label: Device, category: Advanced, hide: part, dtype: string, default: cpu}
- {id: threads, label: Threads, category: Advanced, hide: part, dtype: raw, default: '1'}
- id: precision
  label: Precision
  category: Advanced
  hide: part
  dtype: enum
  options: [reduced, float]
  option_labels: [reduced, float]
  default: reduced
- id: early_stop
  label: Early stop
  category: Decoder
  hide: part
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: polys
  label: Polynomials
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('polys', vars()) else 'all' }
  dtype: raw
  default: None
  options: [None, '''ccsds''', '''nasa-dsn''', '''ccsds-uninverted''', '''nasa-dsn-uninverted''', '''171,-133
      octal''']
  option_labels: [The model's own, ccsds, nasa-dsn, ccsds-uninverted, nasa-dsn-uninverted, '171,-133 octal']
- id: termination
  label: Termination
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('termination', vars()) else 'all'
    }
  dtype: enum
  options: [None, terminated, truncated, tailbiting, streaming]
  option_labels: [The model's own, terminated, truncated, tailbiting, streaming]
  default: None
- id: padded
  label: Byte padding
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('padded', vars()) else 'all' }
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: rate
  label: Code rate
  category: General
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('rate', vars()) else 'all' }
  dtype: enum
  options: [None, 1/2, 1/3, 1/4, 1/6]
  option_labels: [The model's own, 1/2, 1/3, 1/4, 1/6]
  default: None
- id: interleaver
  label: Interleaver
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('interleaver', vars()) else 'all'
    }
  dtype: raw
  default: None
  options: [None, '''random''', '''qpp''']
  option_labels: [The model's own, random, qpp]
- {id: correction, label: Max* correction, category: Decoder, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''correction'', vars()) else ''all'' }', dtype: raw, default: None}
- id: decoder
  label: TurboAE decoder
  category: Decoder
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('decoder', vars()) else 'all' }
  dtype: enum
  options: [None, neural, trellis]
  option_labels: [The model's own, neural, trellis]
  default: None
- {id: options, label: More model options, category: Advanced, hide: part, dtype: raw, default: '{}'}
- {id: model_check, label: Model, category: General, hide: all, dtype: '${ neuraldec.grc.check(''packet_receiver'',
    vars()) if ''neuraldec'' in vars() else ''raw'' }', default: ''}
- {id: sample_rate, label: Sample rate, category: General, hide: none, default: '2400000.0', dtype: real}
- {id: symbol_rate, label: Symbol rate, category: General, hide: none, default: '50000.0', dtype: real}
- id: modulation
  label: Modulation
  category: General
  hide: part
  dtype: enum
  options: [qpsk, bpsk]
  option_labels: [QPSK, BPSK]
  default: qpsk
- {id: rolloff, label: Roll-off, category: General, hide: part, dtype: real, default: '0.35'}
- {id: endpoint, label: Feedback endpoint, category: Feedback, hide: part, dtype: string, default: ''}
- {id: keys, label: Key folder, category: Feedback, hide: part, dtype: string, default: ''}
- {id: max_offset, label: Carrier search range, category: General, hide: part, dtype: raw, default: None}
inputs:
- {domain: stream, dtype: complex, vlen: '${ 1 }'}
outputs:
- {domain: message, id: out, optional: true}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, punctured, shortened, shortened_bits, generator, k, n, base_graph,
    rv, qm, lift, polys, termination, padded, rate, interleaver} <= {None, ''None'', '''', False}) }',
  '${ sample_rate >= 2 * symbol_rate > 0 }', '${ 0.15 <= rolloff <= 1 }']
documentation: |
  In: a radio's complex samples. Out: the PDUs that a Packet Transmitter with the same model sent.

  This is a whole receiver: it copes with a carrier offset, DC, echoes, phase noise, pulses and a strong neighbour. Only a packet whose CRC is right comes out, and the others are logged. The metadata has the packet's number, its esn0_db behind the equaliser, the snr_db of the code's real symbols, and the carrier_offset in Hz.

  General tab:
  Model: The code and its decoder. Pick one, or type the name of a variable that holds one.
  Model file: One that you trained.
  Expression: Python that gives a model's name, its path, or a model from neuraldec.load.
  Code: The code of a classical decoder: a name such as bch-63-51, or a matrix file.
  Message bits, k: The number of message bits in a frame, for a code that has many lengths.
  Bits sent, n: The number of bits that 5G NR or LTE sends, or a list with one for each transmission.
  Code rate: The rate of a CCSDS turbo code.
  Sample rate: That of this end's radio.
  Symbol rate: Both ends need the same.
  Modulation: "qpsk", which carries two of the code's symbols at a time, or "bpsk". Both ends need the same.
  Roll-off: The roll-off of the root-raised-cosine pulse. Both ends need the same.
  Carrier search range: The largest carrier offset to search, as a multiple of the symbol rate. None is 50 kHz or one symbol rate, whichever is more.

  Decoder tab:
  Iterations: The largest number of iterations, if not the model's own. 0 keeps those.
  OSD: Use ordered-statistics decoding (OSD) on the frames of a short code that fail.
  OSD order: How many bits OSD may flip. The default is 3, or 2 if k is above 128.
  CRC: The CRC that ends each message. The decoder checks it, and reports crc_ok.
  Schedule: The order in which a classical decoder updates its checks.
  Scale: The factor on each check's messages in min-sum, or on the extrinsic values in max-log-MAP.
  Offset: What offset min-sum subtracts from the magnitude of each check's messages.
  Early stop: Stop iterating on a frame as soon as it is decoded.
  Max* correction: Adds relu(correction - abs(a - b) / 2) to max(a, b). A value of 0.69 is exact where a = b.
  TurboAE decoder: "trellis" decodes the learned code with BCJR stages, and no network.

  Code tab:
  Message position: Where the message bits lie in a block code's codeword.
  Puncturing pattern: A pattern as in gr-fec, such as 110, in which 0 is a symbol that is not sent.
  Punctured columns: The columns of H that are never sent, counted from 0, such as 0-95,200.
  Shortened columns: The columns of H that are known, and are never sent.
  Shortened bits: The shortened columns' bits, such as 0110, or one bit for all. The default is zeros.
  Generator matrix: The code's file holds the generator matrix G, and not H.
  Base graph: 5G NR's base graph, 1 or 2. The default follows the standard's rule.
  Redundancy version: The redundancy version of 5G NR or LTE from 0 to 3, or a list of them for HARQ combining.
  Bit interleaver Qm: Turns on the bit interleaver of 5G NR or DVB-S2, for this many bits a symbol.
  Lifting size: The size of the circulants in a table of shifts, or 5G NR's Z.
  Polynomials: The generators: a name such as ccsds, gr-fec's 79,-109, or '171,-133 octal'. Text needs quotes.
  Termination: How a convolutional code's frame ends, as in gr-fec.
  Byte padding: Zeros fill the tail up to whole bytes, as with gr-fec's Byte Padding.
  Interleaver: A turbo code's interleaver: random, qpp, or a permutation. Text needs quotes.

  Advanced tab:
  Back end: "torch" runs the slow reference decoder, and not the C++ kernels.
  Device: The device of the torch back end, such as cuda.
  Threads: The number of cores to decode on.
  Precision: "float" turns off the fast 8-bit and 16-bit arithmetic.
  More model options: Any options of neuraldec.load as a dict, such as one that both ends share.

  Feedback tab:
  Feedback endpoint: A ZeroMQ endpoint to listen at, such as tcp://127.0.0.1:5557. Lost packets are then sent again, and each comes out once and in order. Feedback codes need this.
  Key folder: A folder from neuraldec keygen, which feedback between two hosts needs.
file_format: 1
