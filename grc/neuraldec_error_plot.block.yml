# Written by grc/generate.py.
id: neuraldec_error_plot
label: QT GUI Error Rates
category: '[Neural FEC]/Basics (start here)'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.error_plot(
        labels=${labels},
        seconds=${seconds},
        window=${window},
        caption=${caption})
    ${ gui_hint() % ('self.%s.qwidget()' % id) }
  callbacks: []
parameters:
- {id: labels, label: Labels, category: General, hide: none, default: '[''Decoder'']', dtype: raw}
- {id: seconds, label: Span (s), category: General, hide: part, dtype: real, default: '30'}
- {id: window, label: Reports averaged, category: General, hide: part, dtype: int, default: '10'}
- {id: caption, label: Caption, category: General, hide: part, dtype: string, default: ''}
- {id: gui_hint, label: GUI Hint, category: General, hide: part, dtype: gui_hint, default: ''}
inputs:
- {domain: message, id: stats, optional: false, multiplicity: '${ len(labels) }'}
outputs: []
asserts: []
documentation: |
  In: the stats messages of one Error Counter for each label. Out: a Qt plot of their bit error rates over time.

  It also gives the latest rate with its count of errors. Where there was no error, a triangle stands at one over the number of bits. With several labels, the ports are stats0, stats1 and so on.

  General tab:
  Labels: A name for each curve.
  Span (s): The length of the time axis.
  Reports averaged: The number of reports over which each rate is taken.
  Caption: A text to show under the plot.
  GUI Hint: Its place in the window.
file_format: 1
