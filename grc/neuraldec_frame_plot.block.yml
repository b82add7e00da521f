# Written by grc/generate.py.
id: neuraldec_frame_plot
label: QT GUI Frame Counts
category: '[Neural FEC]/Receiver Aids'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.frame_plot(
        seconds=${seconds})
    ${ gui_hint() % ('self.%s.qwidget()' % id) }
  callbacks: []
parameters:
- {id: seconds, label: Span (s), category: General, hide: part, dtype: real, default: '60'}
- {id: gui_hint, label: GUI Hint, category: General, hide: part, dtype: gui_hint, default: ''}
inputs:
- {domain: message, id: stats, optional: false}
outputs: []
asserts: []
documentation: |
  In: the stats messages of a CCSDS Frame Decoder. Out: a Qt plot of its counts of good and bad frames, and of their Eb/N0, over time.

  General tab:
  Span (s): The length of the time axis.
  GUI Hint: Its place in the window.
file_format: 1
