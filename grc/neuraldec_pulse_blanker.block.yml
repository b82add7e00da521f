# Written by grc/generate.py.
id: neuraldec_pulse_blanker
label: Pulse Blanker
category: '[Neural FEC]/Receiver Aids'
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
  category: General
  hide: part
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: longest, label: Longest pulse, category: General, hide: part, dtype: int, default: '1024'}
- {id: threshold_db, label: Threshold (dB), category: General, hide: part, default: '3', dtype: real}
inputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ 1 }'}
outputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ 1 }'}
asserts: ['${ 128 <= longest <= 1 << 20 }', '${ 0 <= threshold_db <= 60 }']
documentation: |
  In: a radio's samples. Out: the same, with pulses of interference set to zero.

  Put it in front of a demodulator, whose AGC and loops a pulse would throw off. The output lags by up to six times the longest pulse.

  General tab:
  Complex: The samples are complex, and not floats.
  Longest pulse: The length of the longest pulse, in samples. A burst of your own signal must last at least twice this.
  Threshold (dB): By how much a pulse is over the signal's usual peak power.
file_format: 1
