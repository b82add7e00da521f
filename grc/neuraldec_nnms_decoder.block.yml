# Written by grc/generate.py.
id: neuraldec_nnms_decoder
label: Neural Min-Sum Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.nnms_decoder(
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
        status=${status},
        fading=${fading},
        ${ 'code=%s or None, ' % code if str(model) in ['minsum', 'bp'] else '' }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if str(model) == ''file'' else repr(str(model))
      })']
parameters:
- id: model
  label: Model
  dtype: enum
  default: nnms-wimax-576-432
  hide: none
  options: [dhypernnms-bch-127-106, dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45,
    nbp-bch-63-51, nbp-polar-64-48, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80, nnms-array-49-24,
    nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51, nnms-ccsds-128-64,
    nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48, nnms-wimax-576-288,
    nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, shypernnms-bch-127-106, shypernnms-bch-63-45,
    shypernnms-wimax-576-432, shypernoms-bch-63-45, minsum, bp, file]
  option_labels: [dhypernnms-bch-127-106, dhypernnms-bch-63-45, dhypernnms-wimax-576-432, dhypernoms-bch-63-45,
    nbp-bch-63-51, nbp-polar-64-48, nnms-array-121-60, nnms-array-121-70, nnms-array-121-80, nnms-array-49-24,
    nnms-bch-127-106, nnms-bch-31-16, nnms-bch-63-36, nnms-bch-63-45, nnms-bch-63-51, nnms-ccsds-128-64,
    nnms-polar-128-64, nnms-polar-128-86, nnms-polar-128-96, nnms-polar-64-32, nnms-polar-64-48, nnms-wimax-576-288,
    nnms-wimax-576-432, noms-bch-63-45, noms-ccsds-128-64, noms-polar-64-48, shypernnms-bch-127-106, shypernnms-bch-63-45,
    shypernnms-wimax-576-432, shypernoms-bch-63-45, minsum (classical), bp (classical), From a file]
  option_attributes:
    k: [106, 45, 432, 45, 51, 48, 60, 70, 80, 24, 106, 16, 36, 45, 51, 64, 64, 86, 96, 32, 48, 288, 432,
      45, 64, 48, 106, 45, 432, 45, 0, 0, 0]
    n: [127, 63, 576, 63, 63, 64, 121, 121, 121, 49, 127, 31, 63, 63, 63, 128, 128, 128, 128, 64, 64,
      576, 576, 63, 128, 64, 127, 63, 576, 63, 0, 0, 0]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if model in [''minsum'', ''bp'']
    else ''all'' }'}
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
- {domain: stream, dtype: '${ ''float'' if modulation == ''real'' else ''complex'' }', vlen: '${ (int(model.n)
    if int(model.n) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''nnms_decoder'',
    model_file if model == ''file'' else str(model), iterations=iterations or None, finish=finish, order=order,
    **dict(dict(code=code or None) if model in [''minsum'', ''bp''] else {}, **options)).n) // (2 if modulation
    == ''qpsk'' else 1) }'}
- {domain: stream, dtype: float, vlen: '${ (int(model.n) if int(model.n) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''nnms_decoder'', model_file if model == ''file'' else str(model),
    iterations=iterations or None, finish=finish, order=order, **dict(dict(code=code or None) if model
    in [''minsum'', ''bp''] else {}, **options)).n) }', label: fading, hide: '${ not fading }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (int(model.n)
    if int(model.n) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''nnms_decoder'',
    model_file if model == ''file'' else str(model), iterations=iterations or None, finish=finish, order=order,
    **dict(dict(code=code or None) if model in [''minsum'', ''bp''] else {}, **options)).codeword) if
    output == ''codeword'' else (int(model.k) if int(model.k) and not options and ''neuraldec'' not in
    globals() else neuraldec.grc.sizes(''nnms_decoder'', model_file if model == ''file'' else str(model),
    iterations=iterations or None, finish=finish, order=order, **dict(dict(code=code or None) if model
    in [''minsum'', ''bp''] else {}, **options)).k) }'}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''nnms_decoder'',
    model_file if model == ''file'' else str(model), iterations=iterations or None, finish=finish, order=order,
    **dict(dict(code=code or None) if model in [''minsum'', ''bp''] else {}, **options)).k) > 0 }']
documentation: |
  In: one frame of n soft symbols an item. Out: its k bits.

  Min-sum with learned scales or offsets, for LDPC, BCH, polar and your own codes. The
  fastest decoder here.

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

  Status: Mark each frame with syndrome_ok, iterations and snr_db.

  Fading input: A second input, with each symbol's known amplitude.
file_format: 1
