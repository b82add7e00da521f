# Written by grc/generate.py.
id: neuraldec_pulse_blanker
label: Pulse Blanker
category: '[Neural FEC]/Over the Air'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.pulse_blanker(
        complex=${is_complex},
        longest=${longest},
        threshold_db=${threshold_db})
  callbacks: []
parameters:
- id: is_complex
  label: Complex
  dtype: bool
  default: 'True'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: longest, label: Longest pulse, dtype: int, default: '1024', hide: part}
- {id: threshold_db, label: Threshold (dB), dtype: real, default: '3', hide: part}
inputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ 1 }'}
asserts: ['${ 128 <= longest <= 1 << 20 }', '${ 0 <= threshold_db <= 60 }']
documentation: |
  In: samples. Out: the same, with pulses of interference set to zero. Put it in front of
  a demodulator, whose AGC and loops a pulse would throw off.

  Complex: Or float.

  Longest pulse: In samples. A burst of your own must last at least twice this.

  Threshold (dB): Over the usual peak power.
file_format: 1
