# Written by grc/generate.py.
id: neuraldec_channel
label: Noise Channel
category: '[Neural FEC]/Tools'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.channel(
        kind=${repr(str(kind))},
        snr_db=${snr_db},
        nu=${nu},
        p=${p},
        sigma2=${sigma2},
        swing_db=${swing_db},
        switch=${switch},
        echo=${echo},
        delay=${delay},
        dc=${dc},
        gain=${gain},
        vlen=${vlen},
        seed=${seed},
        fading=${fading})
  callbacks: ['set(**{''snr_db'': ${snr_db}})', 'set(**{''nu'': ${nu}})', 'set(**{''p'': ${p}})', 'set(**{''sigma2'':
      ${sigma2}})', 'set(**{''swing_db'': ${swing_db}})', 'set(**{''switch'': ${switch}})', 'set(**{''echo'':
      ${echo}})', 'set(**{''delay'': ${delay}})', 'set(**{''dc'': ${dc}})', 'set(**{''gain'': ${gain}})']
parameters:
- id: kind
  label: Kind
  dtype: enum
  default: awgn
  hide: none
  options: [awgn, t, radar, markov, rayleigh, echo]
  option_labels: [AWGN, t-noise, Radar, Markov, Rayleigh, Echo]
- {id: snr_db, label: SNR (dB), dtype: real, default: '3.0', hide: none}
- {id: nu, label: Degrees of freedom, dtype: real, default: '3.0', hide: '${ ''none'' if kind == ''t''
    else ''all'' }'}
- {id: p, label: Pulse probability, dtype: real, default: '0.05', hide: '${ ''none'' if kind == ''radar''
    else ''all'' }'}
- {id: sigma2, label: Pulse deviation, dtype: real, default: '5.0', hide: '${ ''none'' if kind == ''radar''
    else ''all'' }'}
- {id: swing_db, label: Swing (dB), dtype: real, default: '1.0', hide: '${ ''none'' if kind == ''markov''
    else ''all'' }'}
- {id: switch, label: Switch probability, dtype: real, default: '0.8', hide: '${ ''none'' if kind == ''markov''
    else ''all'' }'}
- {id: echo, label: Echo, dtype: raw, default: None, hide: part}
- {id: delay, label: Echo delay, dtype: int, default: '1', hide: part}
- {id: dc, label: DC offset, dtype: real, default: '0.0', hide: part}
- {id: gain, label: Gain, dtype: real, default: '1.0', hide: part}
- {id: vlen, label: Vector length, dtype: int, default: '1', hide: part}
- {id: seed, label: Seed, dtype: raw, default: None, hide: part}
- id: fading
  label: Fading output
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: float, vlen: '${ vlen }'}
- {domain: message, id: set, optional: true}
outputs:
- {domain: stream, dtype: float, vlen: '${ vlen }'}
- {domain: stream, dtype: float, vlen: '${ vlen }', label: fading, hide: '${ not fading }'}
asserts: ['${ vlen >= 1 }', '${ nu > 2 }', '${ 0 <= p <= 1 }', '${ 0 <= switch <= 1 }', '${ delay >= 1
    }']
documentation: |
  In: real symbols of unit power. Out: the same with noise. Every setting can change while
  it runs, also through the set port.

  Kind: The kind of noise or fading.

  SNR (dB): -10 log10 of the noise variance, for symbols of unit power.

  Degrees of freedom: Of t-noise; above 2.

  Pulse probability: Of a radar pulse on each symbol.

  Pulse deviation: The standard deviation of a radar pulse.

  Swing (dB): How much better or worse the two Markov states are.

  Switch probability: Of changing Markov state at each symbol.

  Echo: The gain of a delayed copy; None is 0.4 for the echo kind, and otherwise 0.

  Echo delay: In symbols.

  DC offset: Added to every symbol.

  Gain: Applied last, to signal and noise alike.

  Vector length: The model's n, or 1 for a scalar stream.

  Seed: None gives fresh noise in every run.

  Fading output: A second output, with each symbol's amplitude.
file_format: 1
