# Written by grc/generate.py.
id: neuraldec_stream_decoder
label: Neural Stream Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.stream_decoder(
        ${ model_file if str(model) == 'file' else repr(str(model)) },
        iterations=${iterations} or None,
        finish=${finish},
        order=${order},
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${repr(str(modulation))},
        output=${repr(str(output))},
        invert=${invert},
        early_stop=${early_stop},
        threads=${threads},
        start_tag=${start_tag},
        length_tag=${length_tag},
        wait_for_tag=${wait_for_tag},
        status=${status},
        adapt=${adapt},
        pilot_key=${pilot_key},
        pilot_seed=${pilot_seed},
        steps=${steps},
        every=${every},
        memory=${memory},
        synchronous=${synchronous},
        ${ 'code=%s or None, ' % code if str(model) in ['minsum', 'bp', 'viterbi', 'bcjr', 'turbo', 'maxlog'] else '' }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if str(model) == ''file'' else repr(str(model))
      })']
parameters:
- id: model
  label: Model
  dtype: enum
  default: nnms-wimax-576-432
  hide: none
  options: [deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
    dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16,
    hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757,
    nbp-bch-63-51, nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80,
    nnms-array-49-24, nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51,
    nnms-ccsds-128-64, nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48,
    nnms-wimax-576-288, nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757,
    nrsc-757-radar, nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432,
    shypernoms-bch-63-45, tinyturbo-lte, trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t,
    turboae-half, minsum, bp, viterbi, bcjr, turbo, maxlog, file]
  option_labels: [deepturbo-757, deepturbo-757-radar, deepturbo-757-t, deepturbo-lte, dhypernnms-bch-127-106,
    dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45, hyperbp-array-121-80, hyperbp-bch-31-16,
    hyperbp-bch-63-45, hyperbp-bch-63-51, hyperbp-ccsds-128-64, hyperbp-polar-64-48, mind-757, mind-turbo-757,
    nbp-bch-63-51, nbp-polar-64-48, neuralbcjr-757, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80,
    nnms-array-49-24, nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51,
    nnms-ccsds-128-64, nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48,
    nnms-wimax-576-288, nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, nrsc-757,
    nrsc-757-radar, nrsc-757-t, shypernnms-bch-127-106, shypernnms-bch-63-45, shypernnms-wimax-576-432,
    shypernoms-bch-63-45, tinyturbo-lte, trellis-ccsds-k7, turboae-binary, turboae-continuous, turboae-continuous-t,
    turboae-half, minsum (classical), bp (classical), viterbi (classical), bcjr (classical), turbo (classical),
    maxlog (classical), From a file]
  option_attributes:
    k: [100, 100, 100, 100, 106, 45, 432, 45, 80, 16, 45, 51, 64, 48, 100, 100, 51, 48, 100, 60, 70, 80,
      24, 106, 16, 36, 45, 51, 64, 64, 86, 96, 32, 48, 288, 432, 45, 64, 48, 100, 100, 100, 106, 45, 432,
      45, 40, 2048, 100, 100, 100, 100, 0, 0, 0, 0, 0, 0, 0]
    n: [300, 300, 300, 300, 127, 63, 576, 63, 121, 31, 63, 63, 128, 64, 200, 300, 63, 64, 300, 121, 121,
      121, 49, 127, 31, 63, 63, 63, 128, 128, 128, 128, 64, 64, 576, 576, 63, 128, 64, 200, 200, 200,
      127, 63, 576, 63, 132, 4108, 300, 300, 300, 200, 0, 0, 0, 0, 0, 0, 0]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if model in [''minsum'', ''bp'',
    ''viterbi'', ''bcjr'', ''turbo'', ''maxlog''] else ''all'' }'}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: iterations, label: Iterations, dtype: int, default: '0', hide: part}
- id: finish
  label: Finish
  dtype: bool
  default: 'False'
  hide: ${ 'none' if finish else 'part' }
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: order, label: Finish order, dtype: raw, default: None, hide: '${ ''part'' if finish else ''all''
    }'}
- {id: snr_db, label: SNR (dB), dtype: raw, default: None, hide: part}
- id: input
  label: Input
  dtype: enum
  default: symbols
  hide: part
  options: [symbols, llr]
  option_labels: [Soft symbols, LLRs]
- id: modulation
  label: Input type
  dtype: enum
  default: real
  hide: part
  options: [real, bpsk, qpsk]
  option_labels: [Float, Complex BPSK, Complex QPSK]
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
- id: early_stop
  label: Early stop
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: threads, label: Threads, dtype: int, default: '1', hide: part, category: Advanced}
- id: show_ports
  label: Model port
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Advanced
- {id: start_tag, label: Start tag, dtype: string, default: frame_start, hide: part}
- {id: length_tag, label: Length tag, dtype: string, default: packet_len, hide: part}
- id: wait_for_tag
  label: Wait for a tag
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: status
  label: Status
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: adapt, label: Adapt, dtype: raw, default: None, hide: part, category: Adaptation}
- {id: pilot_key, label: Pilot tag, dtype: string, default: pilot, hide: part, category: Adaptation}
- {id: pilot_seed, label: Pilot seed, dtype: int, default: '0', hide: part, category: Adaptation}
- {id: steps, label: Steps, dtype: int, default: '2', hide: part, category: Adaptation}
- {id: every, label: Update every, dtype: int, default: '16', hide: part, category: Adaptation}
- {id: memory, label: Pilot memory, dtype: int, default: '96', hide: part, category: Adaptation}
- id: synchronous
  label: Synchronous
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Adaptation
inputs:
- {domain: stream, dtype: '${ ''float'' if modulation == ''real'' else ''complex'' }', vlen: '${ min(1,
    (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''stream_decoder'',
    model_file if model == ''file'' else str(model), iterations=iterations or None, finish=finish, order=order,
    **dict(dict(code=code or None) if model in [''minsum'', ''bp'', ''viterbi'', ''bcjr'', ''turbo'',
    ''maxlog''] else {}, **options)).k)) }'}
- {domain: message, id: control, optional: true}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ 1 }'}
- {domain: message, id: report, optional: true}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''stream_decoder'',
    model_file if model == ''file'' else str(model), iterations=iterations or None, finish=finish, order=order,
    **dict(dict(code=code or None) if model in [''minsum'', ''bp'', ''viterbi'', ''bcjr'', ''turbo'',
    ''maxlog''] else {}, **options)).k) > 0 }']
documentation: |
  In: soft symbols. Out: k bits for every n. It runs any model, in the place of the FEC
  Extended Decoder.

  The control port takes reset, freeze, unfreeze and (save . path). The report port gives
  each update's verdict and its loss on held-out pilots.

  Model: A shipped model, a classical decoder, or a file from `neuraldec train`.

  Model file: A .safetensors model.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Model options: Further options of neuraldec.load, such as {'k': 1000} or {'puncture':
  '110'}. Give the encoder and the decoder the same ones.

  Iterations: The most iterations; 0 takes the model's own.

  Finish: Ordered-statistics decoding of unresolved frames, for short block codes.

  Finish order: Bits that the finish may flip, 0 to 4; None picks by the code's length.

  SNR (dB): None estimates the gain and the noise of each frame.

  Input: Positive means bit 1, and zero is an erasure.

  Input type: QPSK holds two symbols in an item.

  Output: Bits come one a byte.

  Invert: Positive means bit 0.

  Early stop: Stop iterating on a frame once it is decoded.

  Threads: Cores to decode on.

  Model port: Show the port that takes a new model's name while running.

  Start tag: A tag that starts a frame.

  Length tag: Starts a frame, and is rescaled.

  Wait for a tag: Discard what comes before the first start or length tag.

  Status: Mark each frame with syndrome_ok, iterations and snr_db.

  Adapt: Learn from pilots; None does so for MIND models only.

  Pilot tag: The key that marks pilot frames.

  Pilot seed: The Pilot Inserter's seed.

  Steps: Gradient steps in one update.

  Update every: Pilots between updates.

  Pilot memory: The latest pilots that an update uses.

  Synchronous: Adapt in the stream's own thread: slower, but repeatable.
file_format: 1
