# Written by grc/generate.py.
id: neuraldec_error_counter
label: Error Counter
category: '[Neural FEC]/Tools'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.error_counter(
        k=${k},
        vectors=${vectors},
        report_every=${report_every},
        window=${window},
        trace=${trace})
  callbacks: []
parameters:
- {id: k, label: Bits a frame, dtype: int, default: '432', hide: none}
- id: vectors
  label: Vectors
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: report_every, label: Report every, dtype: int, default: '1000', hide: part}
- {id: window, label: Window, dtype: int, default: '10', hide: part}
- id: trace
  label: Trace output
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: byte, vlen: '${ k if vectors else 1 }', label: sent}
- {domain: stream, dtype: byte, vlen: '${ k if vectors else 1 }', label: decoded}
- {domain: message, id: reset, optional: true}
outputs:
- {domain: stream, dtype: float, vlen: '${ 1 }', label: log BER, hide: '${ not trace }'}
- {domain: message, id: stats, optional: true}
asserts: ['${ k >= 1 }', '${ report_every >= 1 }', '${ window >= 1 }']
documentation: |
  In: the bits sent, and the bits decoded. It counts bit and frame errors, and gives the
  totals on the stats port.

  Bits a frame: The model's k.

  Vectors: One frame an item, rather than a scalar stream.

  Report every: Frames between reports.

  Window: Reports over which the traced BER is taken.

  Trace output: Put out log10 of the recent BER, or -8 for no errors, for a Qt sink.
file_format: 1
