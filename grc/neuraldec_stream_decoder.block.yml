# Written by grc/generate.py.
id: neuraldec_stream_decoder
label: Neural Stream Decoder
category: '[Neural FEC]/Basics (start here)'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.stream_decoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else repr('nnms-dvbs2-%s' % dvbs2_size) if model() == 'nnms-dvbs2' else repr('nnms-wifi-%s' % wifi_size) if model() == 'nnms-wifi' else repr('nnms-ar4ja-%s' % ar4ja_size) if model() == 'nnms-ar4ja' else repr('nnms-ccsds-%s' % ccsds_size) if model() == 'nnms-ccsds' else model },
        front_end=(${front_end_file} or True) if ${front_end} else False,
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${ points if str(modulation) == 'points' else repr(str(modulation)) },
        format=${repr(str(format))},
        output=${repr(str(output))},
        invert=${invert},
        status=${status},
        warn=${warn},
        align=${align},
        sync=${sync},
        randomizer=${repr(str(randomizer))},
        differential=${differential},
        variable=${variable},
        packed=${packed},
        lsb_first=${lsb_first},
        puncture_restart=${puncture_restart},
        start_tag=${start_tag},
        length_tag=${length_tag},
        wait_for_tag=${wait_for_tag},
        adapt=${adapt},
        pilot_key=${pilot_key},
        pilot_seed=${pilot_seed},
        synchronous=${synchronous},
        steps=${steps},
        every=${every},
        memory=${memory},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['minsum', 'tuned-minsum', 'bp', 'viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }${ '' if str(iterations) == '0' else 'iterations=%s, ' % ('(%s) or None' % iterations) }${ '' if str(finish) == 'False' else 'finish=%s, ' % (finish) }${ '' if str(order) == 'None' else 'order=%s, ' % (order) }${ '' if str(crc) == 'None' else 'crc=%s, ' % (repr(str(crc))) }${ '' if str(message) == 'None' else 'message=%s, ' % (repr(str(message))) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(punctured) == 'None' else 'punctured=%s, ' % (punctured) }${ '' if str(shortened) == 'None' else 'shortened=%s, ' % (shortened) }${ '' if str(shortened_bits) == "''" else 'shortened_bits=%s, ' % (shortened_bits) }${ '' if str(generator) == 'False' else 'generator=%s, ' % (generator) }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(n) == 'None' else 'n=%s, ' % (n) }${ '' if str(base_graph) == 'None' else 'base_graph=%s, ' % (base_graph) }${ '' if str(rv) == 'None' else 'rv=%s, ' % (rv) }${ '' if str(qm) == 'None' else 'qm=%s, ' % (qm) }${ '' if str(lift) == 'None' else 'lift=%s, ' % (lift) }${ '' if str(schedule) == 'None' else 'schedule=%s, ' % (repr(str(schedule))) }${ '' if str(scale) == 'None' else 'scale=%s, ' % (scale) }${ '' if str(offset) == 'None' else 'offset=%s, ' % (offset) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(feedback) == 'None' else 'feedback=%s, ' % (feedback) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(rate) == 'None' else 'rate=%s, ' % (repr(str(rate))) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }${ '' if str(correction) == 'None' else 'correction=%s, ' % (correction) }${ '' if str(decoder) == 'None' else 'decoder=%s, ' % (repr(str(decoder))) }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if model() == ''file'' else model_variable
      if model() == ''variable'' else repr(''nnms-dvbs2-%s'' % dvbs2_size) if model() == ''nnms-dvbs2''
      else repr(''nnms-wifi-%s'' % wifi_size) if model() == ''nnms-wifi'' else repr(''nnms-ar4ja-%s''
      % ar4ja_size) if model() == ''nnms-ar4ja'' else repr(''nnms-ccsds-%s'' % ccsds_size) if model()
      == ''nnms-ccsds'' else model })']
parameters:
- id: model
  label: Model
  category: General
  hide: none
  dtype: string
  default: nnms-wimax-576-432
  options: [nnms-nr, nnms-dvbs2, nnms-wifi, nnms-ar4ja, nnms-ccsds, tinyturbo-ccsds, tinyturbo-lte, nnms-ft8,
    deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106, dhypernnms-bch-63-45,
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
      FT4 (nnms-ft8), deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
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
- {id: feedback, label: Feedback polynomial, category: Code, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''feedback'', vars()) else ''all'' }', dtype: raw, default: None}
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
- {id: model_check, label: Model, category: General, hide: all, dtype: '${ neuraldec.grc.check(''stream_decoder'',
    vars()) if ''neuraldec'' in vars() else ''raw'' }', default: ''}
- id: front_end
  label: Equaliser front end
  category: General
  hide: none
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: front_end_file, label: Saved front end, category: Decoder, hide: '${ ''part'' if front_end else
    ''all'' }', dtype: file_open, default: ''}
- {id: snr_db, label: Known SNR (dB), category: Decoder, hide: part, dtype: raw, default: None}
- id: input
  label: Input values
  category: Decoder
  hide: part
  dtype: enum
  options: [symbols, llr]
  option_labels: [Soft symbols, LLRs]
  default: symbols
- id: modulation
  label: Modulation
  category: General
  hide: part
  dtype: enum
  options: [real, bpsk, qpsk, nr-qpsk, dvbs2-qpsk, 8psk, 16psk, 16apsk, 32apsk, 16qam, 64qam, 256qam,
    1024qam, wifi-16qam, wifi-64qam, wifi-256qam, wifi-1024qam, points]
  option_labels: [BPSK as real symbols, 'BPSK, complex', 'QPSK, complex', 'NR-QPSK, complex', 'DVBS2-QPSK,
      complex', '8PSK, complex', '16PSK, complex', '16APSK, complex', '32APSK, complex', '16QAM, complex',
    '64QAM, complex', '256QAM, complex', '1024QAM, complex', 'WIFI-16QAM, complex', 'WIFI-64QAM, complex',
    'WIFI-256QAM, complex', 'WIFI-1024QAM, complex', 'Another constellation, complex']
  default: real
- {id: points, label: Constellation, category: General, hide: '${ ''none'' if modulation == ''points''
    else ''all'' }', dtype: raw, default: '[-1, 1]'}
- id: format
  label: Input type
  category: General
  hide: part
  dtype: enum
  options: [float32, uint8, int8, int16, bits, packed-bits]
  option_labels: [Float, 'Unsigned byte, centred on 128', Signed byte, Short, 'Hard bits, one in a byte',
    'Hard bits, packed']
  default: float32
- id: output
  label: Output
  category: General
  hide: part
  dtype: enum
  options: [bits, llr, codeword]
  option_labels: [Message bits, Message LLRs, Codeword bits]
  default: bits
- id: invert
  label: Invert polarity
  category: General
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: status
  label: Report status
  category: Decoder
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: warn
  label: Warn of failures
  category: Decoder
  hide: part
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: show_ports
  label: Model port
  category: Advanced
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: align
  label: Find symbol phase
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: sync, label: Sync word, category: Framing, hide: part, dtype: string, default: ''}
- id: randomizer
  label: Randomiser
  category: Framing
  hide: part
  dtype: enum
  options: [none, ccsds, ccsds17, ccsds-tc]
  option_labels: [None, 'CCSDS telemetry, 255 bits', 'CCSDS telemetry, 131071 bits', CCSDS telecommand]
  default: none
- id: differential
  label: Differential (NRZ-M)
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: variable
  label: Variable length
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: packed
  label: Packed bytes
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: lsb_first
  label: LSB first
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: puncture_restart
  label: Puncturing restarts
  category: Code
  hide: part
  dtype: enum
  options: [None, 'False', 'True']
  option_labels: [Automatic, 'Never, as in gr-fec', With each frame]
  default: None
- {id: start_tag, label: Frame start tag, category: Framing, hide: part, dtype: string, default: frame_start}
- {id: length_tag, label: Length tag, category: Framing, hide: part, dtype: string, default: packet_len}
- id: wait_for_tag
  label: Wait for a tag
  category: Framing
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: adapt, label: Adapt weights, category: Pilots, hide: part, dtype: raw, default: None}
- {id: pilot_key, label: Pilot tag, category: Pilots, hide: part, dtype: string, default: pilot}
- {id: pilot_seed, label: Pilot seed, category: Pilots, hide: part, dtype: int, default: '0'}
- id: synchronous
  label: Repeatable runs
  category: Pilots
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: steps, label: Gradient steps, category: Pilots, hide: part, dtype: int, default: '2'}
- {id: every, label: Pilots per update, category: Pilots, hide: part, dtype: int, default: '16'}
- {id: memory, label: Pilots remembered, category: Pilots, hide: part, dtype: int, default: '96'}
inputs:
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') if
    modulation == ''real'' else ''complex'' }', vlen: '${ 1 }'}
- {domain: message, id: control, optional: true}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ 1 }'}
- {domain: message, id: report, optional: true}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {message, puncture, punctured, shortened, shortened_bits, generator, k, n, base_graph,
    rv, qm, lift, polys, feedback, termination, padded, rate, interleaver} <= {None, ''None'', '''', False})
    }']
documentation: |
  In: a stream of soft symbols, positive for bit 1. Out: a stream of bits, with one in each byte, and k of them for every n symbols.

  This is the decoder to start with. It runs all but feedback codes, and takes the place of gr-fec's FEC Extended Decoder. With sync it finds the frames by itself. Otherwise it takes the first symbol for the start of a frame, unless a tag says something else.

  The control port takes reset, freeze, unfreeze and the pair (save . path), for the front end or for adapting weights. The report port says what they have learned.

  General tab:
  Model: The code and its decoder. Pick one, or type the name of a variable that holds one.
  Model file: One that you trained.
  Expression: Python that gives a model's name, its path, or a model from neuraldec.load.
  Code: The code of a classical decoder: a name such as bch-63-51, or a matrix file.
  Message bits, k: The number of message bits in a frame, for a code that has many lengths.
  Bits sent, n: The number of bits that 5G NR or LTE sends, or a list with one for each transmission.
  Code rate: The rate of a CCSDS turbo code.
  Equaliser front end: Learn the channel from the stream, equalise multipath, and remove interfering tones and pulses. It uses pilots if there are any.
  Modulation: 8PSK and APSK are those of DVB-S2, and QAM is that of 5G NR.
  Constellation: A Constellation Object, or a list in which point i has the label i.
  Input type: The number type of real symbols.
  Output: Bits come one in a byte, and LLRs as floats.
  Invert polarity: Take positive values for bit 0.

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
  Saved front end: A front end that was saved or trained, to start from.
  Known SNR (dB): The SNR of symbols whose amplitude is exactly one. None estimates the gain and the noise of each frame, which suits any real receiver.
  Input values: "symbols", or "llr" if the values are log-likelihood ratios (LLRs) already. The scale of integer ones is estimated.
  Report status: Tag each frame with syndrome_ok (whether it met its parity checks), iterations and snr_db. With crc there is also crc_ok, and with sync the tags that Frame Sync gives.
  Warn of failures: Log a warning, with the usual causes, when most frames fail.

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
  Feedback polynomial: The polynomial that makes a convolutional code recursive.
  Termination: How a convolutional code's frame ends, as in gr-fec.
  Byte padding: Zeros fill the tail up to whole bytes, as with gr-fec's Byte Padding.
  Interleaver: A turbo code's interleaver: random, qpp, or a permutation. Text needs quotes.
  Puncturing restarts: Whether the puncturing pattern starts again with each frame, which gr-fec's does not. None finds that out from the symbols.

  Advanced tab:
  Back end: "torch" runs the slow reference decoder, and not the C++ kernels.
  Device: The device of the torch back end, such as cuda.
  Threads: The number of cores to decode on.
  Precision: "float" turns off the fast 8-bit and 16-bit arithmetic.
  More model options: Any options of neuraldec.load as a dict, such as one that both ends share.
  Model port: Show the port that takes a new model's name while the flowgraph runs.

  Framing tab:
  Find symbol phase: For a convolutional code with streaming termination, find which symbol comes first in each pair or puncturing period, and follow slips. In QPSK it also finds the rotation, and swapped I and Q. Changes are tagged lock, phase, rotation and mirrored.
  Sync word: The sync word in front of each frame: hex text, a string of 0 and 1, or "ccsds" for the standard's marker for this code. A decoder then finds the frames by itself.
  Randomiser: The pseudo-random sequence that is added to each frame.
  Differential (NRZ-M): The bits of a streaming code are NRZ-M, in which a one changes the level.
  Variable length: Take each packet for one frame of its own length. This is for convolutional and turbo codes.
  Packed bytes: Put out eight bits in each byte.
  LSB first: In packed bytes, the first bit is the lowest, as in gr-fec's async blocks.
  Frame start tag: The key of a tag that marks the start of a frame.
  Length tag: The key of a tag that starts a packet and gives its length. The length is rescaled to fit the output.
  Wait for a tag: Discard everything before the first start tag or length tag.

  Pilots tab:
  Adapt weights: Retune the model's weights on pilots, which needs torch. None does so for the MIND models only.
  Pilot tag: The key of the tag that marks a pilot, which is a frame of known bits.
  Pilot seed: The seed of the pilot sequence, as given to the Pilot Inserter.
  Repeatable runs: Make runs repeat exactly. The weights then adapt in the stream's own thread, and the front end waits up to five seconds for each whole block of symbols.
  Gradient steps: The number of gradient steps in one update of the weights.
  Pilots per update: The number of pilots between updates.
  Pilots remembered: How many of the latest pilots an update uses.
file_format: 1
