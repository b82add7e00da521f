# Written by grc/generate.py.
id: neuraldec_response_plot
label: QT GUI Equaliser Response
category: '[Neural FEC]/Receiver Aids'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.response_plot(
        )
    ${ gui_hint() % ('self.%s.qwidget()' % id) }
  callbacks: []
parameters:
- {id: gui_hint, label: GUI Hint, category: General, hide: part, dtype: gui_hint, default: ''}
inputs:
- {domain: message, id: report, optional: false}
outputs: []
asserts: []
documentation: |
  In: the report messages of a decoder that has a front end. Out: a Qt plot of the frequency response of its equaliser.

  General tab:
  GUI Hint: Its place in the window.
file_format: 1
