# Written by grc/generate.py.
id: neuraldec_channel
label: Noise Channel
category: '[Neural FEC]/Basics (start here)'
flags: [python]
templates:
  imports: from gnuradio import neuraldec
  make: |-
    neuraldec.channel(
        kind=${repr(str(kind))},
        complex=${is_complex},
        snr_db=${snr_db},
        nu=${nu},
        p=${p},
        sigma2=${sigma2},
        swing_db=${swing_db},
        switch=${switch},
        taps=${taps},
        echo=${echo},
        delay=${delay},
        dc=${dc},
        gain=${gain},
        drift=${drift},
        iq_gain_db=${iq_gain_db},
        iq_degrees=${iq_degrees},
        carrier=${carrier},
        carrier_frequency=${carrier_frequency},
        colour=${colour},
        pulses=${pulses},
        pulse_length=${pulse_length},
        pulse_deviation=${pulse_deviation},
        vlen=${vlen},
        seed=${seed},
        fading=${fading})
  callbacks: ['set(**{''snr_db'': ${snr_db}})', 'set(**{''nu'': ${nu}})', 'set(**{''p'': ${p}})', 'set(**{''sigma2'':
      ${sigma2}})', 'set(**{''swing_db'': ${swing_db}})', 'set(**{''switch'': ${switch}})', 'set(**{''taps'':
      ${taps}})', 'set(**{''echo'': ${echo}})', 'set(**{''delay'': ${delay}})', 'set(**{''dc'': ${dc}})',
    'set(**{''gain'': ${gain}})', 'set(**{''drift'': ${drift}})', 'set(**{''iq_gain_db'': ${iq_gain_db}})',
    'set(**{''iq_degrees'': ${iq_degrees}})', 'set(**{''carrier'': ${carrier}})', 'set(**{''carrier_frequency'':
      ${carrier_frequency}})', 'set(**{''colour'': ${colour}})', 'set(**{''pulses'': ${pulses}})', 'set(**{''pulse_length'':
      ${pulse_length}})', 'set(**{''pulse_deviation'': ${pulse_deviation}})']
parameters:
- id: kind
  label: Noise
  category: General
  hide: none
  dtype: enum
  options: [awgn, t, radar, markov, rayleigh, echo]
  option_labels: [AWGN, Student's t, Radar impulses, Markov, Rayleigh fading, Echo]
  default: awgn
- id: is_complex
  label: Complex
  category: General
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: snr_db, label: SNR (dB), category: General, hide: none, dtype: real, default: '3.0'}
- {id: nu, label: Degrees of freedom, category: General, hide: '${ ''none'' if kind == ''t'' else ''all''
    }', dtype: real, default: '3.0'}
- {id: p, label: Impulse probability, category: General, hide: '${ ''none'' if kind == ''radar'' else
    ''all'' }', dtype: real, default: '0.05'}
- {id: sigma2, label: Impulse deviation, category: General, hide: '${ ''none'' if kind == ''radar'' else
    ''all'' }', dtype: real, default: '5.0'}
- {id: swing_db, label: Swing (dB), category: General, hide: '${ ''none'' if kind == ''markov'' else ''all''
    }', dtype: real, default: '1.0'}
- {id: switch, label: Switch probability, category: General, hide: '${ ''none'' if kind == ''markov''
    else ''all'' }', dtype: real, default: '0.8'}
- {id: taps, label: Multipath taps, category: Distortion, hide: part, default: '[]', dtype: raw}
- {id: echo, label: Echo gain, category: Distortion, hide: part, dtype: raw, default: None}
- {id: delay, label: Echo delay, category: Distortion, hide: part, dtype: int, default: '1'}
- {id: dc, label: DC offset, category: Distortion, hide: part, dtype: real, default: '0.0'}
- {id: gain, label: Gain, category: Distortion, hide: part, dtype: real, default: '1.0'}
- {id: drift, label: Carrier offset, category: Distortion, hide: '${ ''part'' if is_complex else ''all''
    }', dtype: real, default: '0.0'}
- {id: iq_gain_db, label: I/Q gain (dB), category: Distortion, hide: '${ ''part'' if is_complex else ''all''
    }', dtype: real, default: '0.0'}
- {id: iq_degrees, label: I/Q skew (degrees), category: Distortion, hide: '${ ''part'' if is_complex else
    ''all'' }', dtype: real, default: '0.0'}
- {id: carrier, label: Tone amplitude, category: Interference, hide: part, dtype: real, default: '0.0'}
- {id: carrier_frequency, label: Tone frequency, category: Interference, hide: part, dtype: real, default: '0.71'}
- {id: colour, label: Noise colour, category: Interference, hide: part, dtype: real, default: '0.0'}
- {id: pulses, label: Pulse duty cycle, category: Interference, hide: part, dtype: real, default: '0.0'}
- {id: pulse_length, label: Pulse length, category: Interference, hide: part, dtype: int, default: '12'}
- {id: pulse_deviation, label: Pulse deviation, category: Interference, hide: part, dtype: real, default: '3.0'}
- {id: vlen, label: Vector length, category: General, hide: part, dtype: int, default: '1'}
- {id: seed, label: Seed, category: General, hide: part, dtype: raw, default: None}
- id: fading
  label: Fading output
  category: General
  hide: part
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ vlen }'}
- {domain: message, id: set, optional: true}
outputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ vlen }'}
- {domain: stream, dtype: float, vlen: '${ vlen }', label: fading, hide: '${ not fading }'}
asserts: ['${ vlen >= 1 }', '${ nu > 2 }', '${ 0 <= p <= 1 }', '${ 0 <= switch <= 1 }', '${ delay >= 1
    }']
documentation: |
  In: symbols of unit power. Out: the same with noise, and with any multipath or interference that is set.

  Every setting can change while the block runs. The set port takes a dict of them, or a pair (name . value).

  General tab:
  Noise: The noise: "awgn" is Gaussian, "t" is Student's t, "radar" adds rare strong impulses, "markov" switches between two SNRs, "rayleigh" fades each symbol independently, and "echo" is Gaussian with an echo.
  Complex: The symbols are complex, and the noise is circular.
  SNR (dB): This is -10 log10 of the noise variance, for symbols of unit power. For complex symbols it is Es/N0.
  Degrees of freedom: The degrees of freedom of t-noise, above 2. Fewer give heavier tails.
  Impulse probability: The probability that radar noise hits a symbol.
  Impulse deviation: The standard deviation of a radar impulse.
  Swing (dB): By how much the two Markov states are better and worse than the SNR.
  Switch probability: The probability that the Markov state changes at a symbol.
  Vector length: The number of symbols in an item: the model's n, or 1 for a stream.
  Seed: The seed of the noise. None gives fresh noise in every run.
  Fading output: Add a second output, which gives each symbol's amplitude.

  Distortion tab:
  Multipath taps: Multipath taps a symbol apart, the first without delay. They are scaled to unit energy.
  Echo gain: The gain of a delayed copy of the signal. None is 0.4 for the echo kind, and otherwise 0.
  Echo delay: The delay of that echo, in symbols.
  DC offset: A DC offset, which is added to every symbol.
  Gain: A gain that is applied last, to the signal and the noise alike.
  Carrier offset: A carrier offset of complex symbols, in radians a symbol.
  I/Q gain (dB): By how much the receiver's Q is stronger than its I.
  I/Q skew (degrees): By how much the receiver's Q is out of quadrature.

  Interference tab:
  Tone amplitude: The amplitude of an interfering tone. For complex symbols it is a complex tone of the same power.
  Tone frequency: The frequency of that tone, in radians a symbol.
  Noise colour: The correlation between neighbouring noise samples.
  Pulse duty cycle: The share of the time under pulses of noise, which start at random.
  Pulse length: The length of a pulse, in symbols.
  Pulse deviation: The standard deviation of the noise in a pulse.
file_format: 1
