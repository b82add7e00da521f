# Written by grc/generate.py.
id: neuraldec_mind_decoder
label: MIND Decoder
category: '[Neural FEC]/Decoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.mind_decoder(
        ${ model_file if str(model) == 'file' else repr(str(model)) },
        adapt=${adapt},
        pilot_key=${pilot_key},
        pilot_seed=${pilot_seed},
        steps=${steps},
        every=${every},
        memory=${memory},
        synchronous=${synchronous},
        snr_db=${snr_db},
        input=${repr(str(input))},
        modulation=${repr(str(modulation))},
        output=${repr(str(output))},
        invert=${invert},
        early_stop=${early_stop},
        threads=${threads},
        status=${status},
        fading=${fading},
        ${ 'code=%s or None, ' % code if str(model) in [] else '' }**${options})
  callbacks: ['set_snr_db(${snr_db})', 'set_model(${ model_file if str(model) == ''file'' else repr(str(model))
      })']
parameters:
- id: model
  label: Model
  dtype: enum
  default: mind-757
  hide: none
  options: [mind-757, mind-turbo-757, tinyturbo-lte, trellis-ccsds-k7, file]
  option_labels: [mind-757, mind-turbo-757, tinyturbo-lte, trellis-ccsds-k7, From a file]
  option_attributes:
    k: [100, 100, 40, 2048, 0]
    n: [200, 300, 132, 4108, 0]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if model in [] else ''all''
    }'}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- id: adapt
  label: Adapt
  dtype: bool
  default: 'True'
  hide: none
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: pilot_key, label: Pilot tag, dtype: string, default: pilot, hide: part}
- {id: pilot_seed, label: Pilot seed, dtype: int, default: '0', hide: part}
- {id: steps, label: Steps, dtype: int, default: '2', hide: part}
- {id: every, label: Update every, dtype: int, default: '16', hide: part}
- {id: memory, label: Pilot memory, dtype: int, default: '96', hide: part}
- id: synchronous
  label: Synchronous
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
  options: [bits, llr]
  option_labels: [Message bits, Message LLRs]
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
    if int(model.n) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''mind_decoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).n) // (2 if modulation == ''qpsk'' else 1) }'}
- {domain: stream, dtype: float, vlen: '${ (int(model.n) if int(model.n) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''mind_decoder'', model_file if model == ''file'' else str(model),
    **dict(dict(code=code or None) if model in [] else {}, **options)).n) }', label: fading, hide: '${
    not fading }'}
- {domain: message, id: control, optional: true}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''llr'' else ''byte'' }', vlen: '${ (int(model.n)
    if int(model.n) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''mind_decoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).codeword) if output == ''codeword'' else (int(model.k) if int(model.k) and not options
    and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''mind_decoder'', model_file if model
    == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else {}, **options)).k)
    }'}
- {domain: message, id: report, optional: true}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''mind_decoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).k) > 0 }']
documentation: |
  In: one frame of n soft symbols an item. Out: its k bits.

  Retunes itself on the frames that a Pilot Inserter tagged, while it decodes. It needs
  torch.

  The control port takes reset, freeze, unfreeze and (save . path). The report port gives
  each update's verdict and its loss on held-out pilots.

  Model: A shipped model, a classical decoder, or a file from `neuraldec train`.

  Model file: A .safetensors model.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Model options: Further options of neuraldec.load, such as {'k': 1000} or {'puncture':
  '110'}. Give the encoder and the decoder the same ones.

  Adapt: Without it, the decoder keeps the weights that it starts with.

  Pilot tag: The key that marks pilot frames.

  Pilot seed: The Pilot Inserter's seed.

  Steps: Gradient steps in one update.

  Update every: Pilots between updates.

  Pilot memory: The latest pilots that an update uses.

  Synchronous: Adapt in the stream's own thread: slower, but repeatable.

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
