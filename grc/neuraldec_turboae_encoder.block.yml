# Written by grc/generate.py.
id: neuraldec_turboae_encoder
label: TurboAE Encoder
category: '[Neural FEC]/Encoders'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.turboae_encoder(
        ${ model_file if model() == 'file' else model_variable if model() == 'variable' else model },
        output=${repr(str(output))},
        invert=${invert},
        ${ 'code=%s or None, ' % code if (model_variable() if model() == 'variable' else model()) in [] else '' }${ '' if str(k) == 'None' else 'k=%s, ' % (k) }${ '' if str(interleaver) == 'None' else 'interleaver=%s, ' % (interleaver) }${ '' if str(puncture) == "''" else 'puncture=%s, ' % (puncture) }**${options})
  callbacks: ['set_model(${ model_file if model() == ''file'' else model_variable if model() == ''variable''
      else model })']
parameters:
- id: model
  label: Model
  dtype: string
  default: turboae-continuous
  hide: none
  options: [turboae-binary, turboae-continuous, turboae-continuous-t, turboae-half, file, variable]
  option_labels: [turboae-binary, turboae-continuous, turboae-continuous-t, turboae-half, From a file,
    From an expression]
- {id: model_file, label: Model file, dtype: file_open, default: '', hide: '${ ''none'' if model == ''file''
    else ''all'' }'}
- {id: model_variable, label: Expression, dtype: raw, default: None, hide: '${ ''none'' if model == ''variable''
    else ''all'' }'}
- {id: code, label: Code, dtype: file_open, default: '', hide: '${ ''none'' if (model_variable if model
    == ''variable'' else model) in [] else ''all'' }'}
- {id: k, label: Bits a frame, dtype: raw, default: None, hide: '${ ''part'' if not ''neuraldec'' in vars()
    or neuraldec.grc.takes(''k'', vars()) else ''all'' }', category: Code}
- id: interleaver
  label: Interleaver
  dtype: raw
  default: None
  hide: ${ 'part' if not 'neuraldec' in vars() or neuraldec.grc.takes('interleaver', vars()) else 'all'
    }
  options: [None, '''random''', '''qpp''']
  option_labels: [The model's own, random, qpp]
  category: Code
- {id: puncture, label: Puncturing, dtype: string, default: '', hide: '${ ''part'' if not ''neuraldec''
    in vars() or neuraldec.grc.takes(''puncture'', vars()) else ''all'' }', category: Code}
- {id: options, label: Model options, dtype: raw, default: '{}', hide: part}
- {id: model_check, label: Model, dtype: '${ neuraldec.grc.check(''turboae_encoder'', vars()) if ''neuraldec''
    in vars() else ''raw'' }', default: '', hide: all}
- id: output
  label: Output
  dtype: enum
  default: symbols
  hide: part
  options: [symbols, bits, packed]
  option_labels: [Symbols, 'Code bits, one a byte', 'Code bits, packed']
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
- {domain: stream, dtype: byte, vlen: '${ (neuraldec.grc.sizes_from(''turboae_encoder'', vars()).k if
    ''neuraldec'' in vars() else {''turboae-binary'': 100, ''turboae-continuous'': 100, ''turboae-continuous-t'':
    100, ''turboae-half'': 100}.get(model, 2)) }'}
- {domain: message, id: model, optional: true, hide: '${ not show_ports }'}
outputs:
- {domain: stream, dtype: '${ ''float'' if output == ''symbols'' else ''byte'' }', vlen: '${ (neuraldec.grc.sizes_from(''turboae_encoder'',
    vars()).n if ''neuraldec'' in vars() else {''turboae-binary'': 300, ''turboae-continuous'': 300, ''turboae-continuous-t'':
    300, ''turboae-half'': 200}.get(model, 2)) // (8 if output == ''packed'' else 1) }'}
asserts: ['${ ''GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor'' and
    (''neuraldec'' in vars() or ''-'' in model and ''.'' not in model and model != ''tuned-minsum'' and
    not options and {k, interleaver, puncture} <= {None, ''None'', '''', False}) }']
documentation: |
  In: one frame of k bits an item, one a byte. Out: its n symbols, of unit mean power.

  Model: A shipped model, a classical decoder, or a variable with a name or a path.

  Model file: From `neuraldec train`.

  Expression: Gives a name, a path, or a model from neuraldec.load.

  Code: For a classical decoder: a name such as bch-63-51 or turbo-757, or a matrix file.

  Bits a frame: Message bits in a frame.

  Interleaver: Random, qpp, or a permutation. Text needs quotes.

  Puncturing: A pattern as in gr-fec, such as 110.

  Model options: Any options of neuraldec.load as a dict, such as one that both ends
  share.

  Output: Packed bits suit the Constellation Modulator.

  Invert: Positive means bit 0.

  Model port: Show the port that takes a new model's name while running.
file_format: 1
