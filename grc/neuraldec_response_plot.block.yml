# Written by grc/generate.py.
id: neuraldec_response_plot
label: QT GUI Filter Response
category: '[Neural FEC]/Tools'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.response_plot(
        )
    ${ gui_hint() % ('self.%s.qwidget()' % id) }
  callbacks: []
parameters:
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, default: '', hide: part}
inputs:
- {domain: message, id: report, optional: false}
outputs: []
asserts: []
documentation: |
  In: the reports of a decoder with a front end. It plots the gain of that filter.

  GUI Hint: Its place in the window.
file_format: 1
