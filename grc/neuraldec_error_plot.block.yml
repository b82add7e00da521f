# Written by grc/generate.py.
id: neuraldec_error_plot
label: QT GUI Error Rates
category: '[Neural FEC]/Tools'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.error_plot(
        labels=${labels},
        seconds=${seconds},
        window=${window})
    ${ gui_hint() % ('self.%s.qwidget()' % id) }
  callbacks: []
parameters:
- {id: labels, label: Labels, dtype: raw, default: '[''Decoder'']', hide: none}
- {id: seconds, label: Span (s), dtype: real, default: '30', hide: part}
- {id: window, label: Window, dtype: int, default: '10', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, default: '', hide: part}
inputs:
- {domain: message, id: stats, optional: false, multiplicity: '${ len(labels) }'}
outputs: []
asserts: []
documentation: |
  In: the stats of Error Counters. It plots their bit error rates over time, and gives the
  latest with its count. A triangle stands at one over the bits that had no error.

  Labels: One for each Error Counter.

  Span (s): Of the time axis.

  Window: Reports over which each rate is taken.

  GUI Hint: Its place in the window.
file_format: 1
