# Written by grc/generate.py.
id: neuraldec_turboae_encoder
label: TurboAE Encoder
category: '[Neural FEC]/Encoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.turboae_encoder(
        ${ model_file if str(model) == 'file' else repr(str(model)) },
        invert=${invert},
        ${ 'code=%s or None, ' % code if str(model) in [] else '' }**${options})
  callbacks: ['set_model(${ model_file if str(model) == ''file'' else repr(str(model)) })']
parameters:
- id: model
  label: Model
  dtype: enum
  default: turboae-continuous
  hide: none
  options: [turboae-binary, turboae-continuous, turboae-continuous-t, turboae-half, file]
  option_labels: [turboae-binary, turboae-continuous, turboae-continuous-t, turboae-half, From a file]
  option_attributes:
    k: [100, 100, 100, 100, 0]
    n: [300, 300, 300, 200, 0]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if model in [] else ''all''
    }'}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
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
inputs:
- {domain: stream, dtype: byte, vlen: '${ (int(model.k) if int(model.k) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''turboae_encoder'', model_file if model == ''file'' else
    str(model), **dict(dict(code=code or None) if model in [] else {}, **options)).k) }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ (int(model.n) if int(model.n) and not options and ''neuraldec''
    not in globals() else neuraldec.grc.sizes(''turboae_encoder'', model_file if model == ''file'' else
    str(model), **dict(dict(code=code or None) if model in [] else {}, **options)).n) }'}
asserts: ['${ (int(model.k) if int(model.k) and not options and ''neuraldec'' not in globals() else neuraldec.grc.sizes(''turboae_encoder'',
    model_file if model == ''file'' else str(model), **dict(dict(code=code or None) if model in [] else
    {}, **options)).k) > 0 }']
documentation: |
  In: one frame of k bits an item, one a byte. Out: its n symbols, of unit mean power.

  Model: A shipped model, a classical decoder, or a file from `neuraldec train`.

  Model file: A .safetensors model.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Model options: Further options of neuraldec.load, such as {'k': 1000} or {'puncture':
  '110'}. Give the encoder and the decoder the same ones.

  Invert: Positive means bit 0.

  Model port: Show the port that takes a new model's name while running.
file_format: 1
