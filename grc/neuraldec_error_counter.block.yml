# Written by grc/generate.py.
id: neuraldec_error_counter
label: Error Counter
category: '[Neural FEC]/Basics (start here)'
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
- {id: k, label: 'Message bits, k', category: General, hide: none, default: '432', dtype: int}
- id: vectors
  label: Frames as vectors
  category: General
  hide: part
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: report_every, label: Frames per report, category: General, hide: part, dtype: int, default: '1000'}
- {id: window, label: Reports averaged, category: General, hide: part, dtype: int, default: '10'}
- id: trace
  label: Trace output
  category: General
  hide: part
  dtype: bool
  default: 'False'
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
  In: the bits that were sent, and the bits that were decoded. Out: the counts of errors, as messages on the stats port.

  General tab:
  Message bits, k: The number of bits in a frame, which is the model's k.
  Frames as vectors: Each item is a whole frame, and not a single value.
  Frames per report: The number of frames between messages.
  Reports averaged: The number of reports over which the traced bit error rate is taken.
  Trace output: Also put out log10 of the recent bit error rate as a float stream, or -8 if there was no error.
file_format: 1
