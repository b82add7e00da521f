# Written by grc/generate.py.
id: neuraldec_trellis_decoder
label: Learned Trellis Decoder
category: '[Neural FEC]/Frame Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.trellis_decoder(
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
        pilot_key=${pilot_key},
        pilot_seed=${pilot_seed},
        synchronous=${synchronous},
        randomizer=${repr(str(randomizer))},
        differential=${differential},
        fading=${fading},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in ['viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(polys) == 'None' else 'polys=%s, ' % (polys) }${ '' if str(feedback) == 'None' else 'feedback=%s, ' % (feedback) }${ '' if str(termination) == 'None' else 'termination=%s, ' % (repr(str(termination))) }${ '' if str(padded) == 'False' else 'padded=%s, ' % (padded) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }${ '' if str(crc) == 'None' else 'crc=%s, ' % (repr(str(crc))) }${ '' if str(backend) == 'native' else 'backend=%s, ' % (repr(str(backend))) }${ '' if str(device) == "'cpu'" else 'device=%s, ' % (device) }${ '' if str(threads) == '1' else 'threads=%s, ' % (threads) }${ '' if str(precision) == 'reduced' else 'precision=%s, ' % (repr(str(precision))) }${ '' if str(early_stop) == 'True' else 'early_stop=%s, ' % (early_stop) }${ '' if str(iterations) == '0' else 'iterations=%s, ' % ('(%s) or None' % iterations) }${ '' if str(rate) == 'None' else 'rate=%s, ' % (repr(str(rate))) }${ '' if str(n) == 'None' else 'n=%s, ' % (n) }${ '' if str(rv) == 'None' else 'rv=%s, ' % (rv) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }${ '' if str(scale) == 'None' else 'scale=%s, ' % (scale) }${ '' if str(correction) == 'None' else 'correction=%s, ' % (correction) }**${options})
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
  default: trellis-ccsds-k7
  options: [tinyturbo-ccsds, tinyturbo-lte, trellis-ccsds-k7, viterbi, bcjr, turbo, maxlog, file, variable]
  option_labels: [CCSDS turbo (tinyturbo-ccsds), LTE turbo (tinyturbo-lte), trellis-ccsds-k7, viterbi
      (classical), bcjr (classical), turbo (classical), maxlog (classical), From a file, From an expression]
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
    else model) in [''viterbi'', ''bcjr'', ''turbo'', ''maxlog''] else ''all'' }', dtype: file_open, default: ''}
- {id: k, label: 'Message bits, k', category: General, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', dtype: raw, default: None}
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
- {id: puncture, label: Puncturing pattern, category: Code, hide: '${ ''part'' if not ''neuraldec'' in
    vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', dtype: string, default: ''}
- id: crc
  label: CRC
  category: Decoder
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('crc', vars()) else 'all' }
  dtype: enum
  options: [None, ccsds, 24a, 24b, '16', ft8]
  option_labels: [None, ccsds, 24a, 24b, '16', ft8]
  default: None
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
- {id: iterations, label: Iterations, category: Decoder, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''iterations'', vars()) else ''all'' }', dtype: int, default: '0'}
- id: rate
  label: Code rate
  category: General
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('rate', vars()) else 'all' }
  dtype: enum
  options: [None, 1/2, 1/3, 1/4, 1/6]
  option_labels: [The model's own, 1/2, 1/3, 1/4, 1/6]
  default: None
- {id: n, label: 'Bits sent, n', category: General, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''n'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: rv, label: Redundancy version, category: Code, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''rv'', vars()) else ''all'' }', dtype: raw, default: None}
- id: interleaver
  label: Interleaver
  category: Code
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('interleaver', vars()) else 'all'
    }
  dtype: raw
  default: None
  options: [None, '''random''', '''qpp''']
  option_labels: [The model's own, random, qpp]
- {id: scale, label: Scale, category: Decoder, hide: '${ ''part'' if not ''neuraldec'' in vars() or neuraldec.grc.takes(''scale'',
    vars()) else ''all'' }', dtype: raw, default: None}
- {id: correction, label: Max* correction, category: Decoder, hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''correction'', vars()) else ''all'' }', dtype: raw, default: None}
- {id: options, label: More model options, category: Advanced, hide: part, dtype: raw, default: '{}'}
- {id: model_check, label: Model, category: General, hide: all, dtype: '${ neuraldec.grc.check(''trellis_decoder'',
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
  options: [bits, llr]
  option_labels: [Message bits, Message LLRs]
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
- {id: pilot_key, label: Pilot tag, category: Pilots, hide: '${ ''part'' if front_end else ''all'' }',
  dtype: string, default: pilot}
- {id: pilot_seed, label: Pilot seed, category: Pilots, hide: '${ ''part'' if front_end else ''all'' }',
  dtype: int, default: '0'}
- id: synchronous
  label: Repeatable runs
  category: Pilots
  hide: ${ 'part' if front_end else 'all' }
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- id: fading
  label: Fading input
  category: Advanced
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: '${ {''float32'': ''float'', ''int16'': ''short''}.get(format, ''byte'') if
    modulation == ''real'' else ''complex'' }', vlen: '${ ((neuraldec.grc.sizes_from(''trellis_decoder'',
    vars()).n if ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'': wifi_size,
    ''nnms-ar4ja'': ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model in [''nnms-dvbs2'',
    ''nnms-wifi'', ''nnms-ar4ja'', ''nnms-ccsds''] else {''tinyturbo-ccsds'': 3576, ''tinyturbo-lte'':
    132, ''trellis-ccsds-k7'': 4108}.get(model, 2)) + ((8 if format == ''packed-bits'' else (max(len(points.points()
    if hasattr(points, ''points'') else points).bit_length() - 1, 1) if modulation == ''points'' else
    {''bpsk'': 1, ''qpsk'': 2, ''nr-qpsk'': 2, ''dvbs2-qpsk'': 2, ''8psk'': 3, ''16psk'': 4, ''16apsk'':
    4, ''32apsk'': 5, ''16qam'': 4, ''64qam'': 6, ''256qam'': 8, ''1024qam'': 10, ''wifi-16qam'': 4, ''wifi-64qam'':
    6, ''wifi-256qam'': 8, ''wifi-1024qam'': 10}.get(str(modulation), 1))) - 1)) // (8 if format == ''packed-bits''
    else (max(len(points.points() if hasattr(points, ''points'') else points).bit_length() - 1, 1) if
    modulation == ''points'' else {''bpsk'': 1, ''qpsk'': 2, ''nr-qpsk'': 2, ''dvbs2-qpsk'': 2, ''8psk'':
    3, ''16psk'': 4, ''16apsk'': 4, ''32apsk'': 5, ''16qam'': 4, ''64qam'': 6, ''256qam'': 8, ''1024qam'':
    10, ''wifi-16qam'': 4, ''wifi-64qam'': 6, ''wifi-256qam'': 8, ''wifi-1024qam'': 10}.get(str(modulation),
    1))) }'}
- {domain: stream, dtype: float, vlen: '${ (neuraldec.grc.sizes_from(''trellis_decoder'', vars()).n if
    ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'': wifi_size, ''nnms-ar4ja'':
    ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model in [''nnms-dvbs2'', ''nnms-wifi'',
    ''nnms-ar4ja'', ''nnms-ccsds''] else {''tinyturbo-ccsds'': 3576, ''tinyturbo-lte'': 132, ''trellis-ccsds-k7'':
    4108}.get(model, 2)) }', label: fading, hide: '${ not fading }'}
- {domain: message, id: control, optional: true, hide: '${ not front_end }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (neuraldec.grc.sizes_from(''trellis_decoder'',
    vars()).codeword if ''neuraldec'' in vars() else int(str({''nnms-dvbs2'': dvbs2_size, ''nnms-wifi'':
    wifi_size, ''nnms-ar4ja'': ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[0]) if model
    in [''nnms-dvbs2'', ''nnms-wifi'', ''nnms-ar4ja'', ''nnms-ccsds''] else {''tinyturbo-ccsds'': 3576,
    ''tinyturbo-lte'': 132, ''trellis-ccsds-k7'': 4108}.get(model, 2)) if output == ''codeword'' else
    (neuraldec.grc.sizes_from(''trellis_decoder'', vars()).k if ''neuraldec'' in vars() else int(str({''nnms-dvbs2'':
    dvbs2_size, ''nnms-wifi'': wifi_size, ''nnms-ar4ja'': ar4ja_size, ''nnms-ccsds'': ccsds_size}[model]).split(''-'')[1])
    if model in [''nnms-dvbs2'', ''nnms-wifi'', ''nnms-ar4ja'', ''nnms-ccsds''] else {''tinyturbo-ccsds'':
    1784, ''tinyturbo-lte'': 40, ''trellis-ccsds-k7'': 2048}.get(model, 2)) }'}
- {domain: message, id: report, optional: true, hide: '${ not front_end }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k, polys, feedback, termination, padded, puncture, rate, n, rv, interleaver} <= {None,
    ''None'', '''', False}) }']
documentation: |
  In: one frame of n soft symbols in each item, positive for bit 1. Out: its k message bits, with one in each byte.

  This is Viterbi, BCJR or turbo decoding. The trained models put a learned symbol metric in front, which copes with impulsive noise. Its polynomials and terminations follow gr-fec's.

  General tab:
  Model: The code and its decoder. Pick one, or type the name of a variable that holds one.
  Model file: One that you trained.
  Expression: Python that gives a model's name, its path, or a model from neuraldec.load.
  Code: The code of a classical decoder: a name such as bch-63-51, or a matrix file.
  Message bits, k: The number of message bits in a frame, for a code that has many lengths.
  Code rate: The rate of a CCSDS turbo code.
  Bits sent, n: The number of bits that 5G NR or LTE sends, or a list with one for each transmission.
  Equaliser front end: Learn the channel from the stream, equalise multipath, and remove interfering tones and pulses. It uses pilots if there are any.
  Modulation: 8PSK and APSK are those of DVB-S2, and QAM is that of 5G NR.
  Constellation: A Constellation Object, or a list in which point i has the label i.
  Input type: The number type of real symbols.
  Output: Bits come one in a byte, and LLRs as floats.
  Invert polarity: Take positive values for bit 0.

  Code tab:
  Polynomials: The generators: a name such as ccsds, gr-fec's 79,-109, or '171,-133 octal'. Text needs quotes.
  Feedback polynomial: The polynomial that makes a convolutional code recursive.
  Termination: How a convolutional code's frame ends, as in gr-fec.
  Byte padding: Zeros fill the tail up to whole bytes, as with gr-fec's Byte Padding.
  Puncturing pattern: A pattern as in gr-fec, such as 110, in which 0 is a symbol that is not sent.
  Redundancy version: The redundancy version of 5G NR or LTE from 0 to 3, or a list of them for HARQ combining.
  Interleaver: A turbo code's interleaver: random, qpp, or a permutation. Text needs quotes.

  Decoder tab:
  CRC: The CRC that ends each message. The decoder checks it, and reports crc_ok.
  Early stop: Stop iterating on a frame as soon as it is decoded.
  Iterations: The largest number of iterations, if not the model's own. 0 keeps those.
  Scale: The factor on each check's messages in min-sum, or on the extrinsic values in max-log-MAP.
  Max* correction: Adds relu(correction - abs(a - b) / 2) to max(a, b). A value of 0.69 is exact where a = b.
  Saved front end: A front end that was saved or trained, to start from.
  Known SNR (dB): The SNR of symbols whose amplitude is exactly one. None estimates the gain and the noise of each frame, which suits any real receiver.
  Input values: "symbols", or "llr" if the values are log-likelihood ratios (LLRs) already. The scale of integer ones is estimated.
  Report status: Tag each frame with syndrome_ok (whether it met its parity checks), iterations and snr_db. With crc there is also crc_ok.
  Warn of failures: Log a warning, with the usual causes, when most frames fail.

  Advanced tab:
  Back end: "torch" runs the slow reference decoder, and not the C++ kernels.
  Device: The device of the torch back end, such as cuda.
  Threads: The number of cores to decode on.
  Precision: "float" turns off the fast 8-bit and 16-bit arithmetic.
  More model options: Any options of neuraldec.load as a dict, such as one that both ends share.
  Model port: Show the port that takes a new model's name while the flowgraph runs.
  Fading input: Add a second input, which takes each symbol's known amplitude.

  Pilots tab:
  Pilot tag: The key of the tag that marks a pilot, which is a frame of known bits.
  Pilot seed: The seed of the pilot sequence, as given to the Pilot Inserter.
  Repeatable runs: Make runs repeat exactly. The weights then adapt in the stream's own thread, and the front end waits up to five seconds for each whole block of symbols.

  Framing tab:
  Randomiser: The pseudo-random sequence that is added to each frame.
  Differential (NRZ-M): The bits of a streaming code are NRZ-M, in which a one changes the level.
file_format: 1
