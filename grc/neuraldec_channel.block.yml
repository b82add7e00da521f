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
        complex=${is_complex},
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
        taps=${taps},
        carrier=${carrier},
        carrier_frequency=${carrier_frequency},
        colour=${colour},
        pulses=${pulses},
        pulse_length=${pulse_length},
        pulse_deviation=${pulse_deviation},
        drift=${drift},
        iq_gain_db=${iq_gain_db},
        iq_degrees=${iq_degrees},
        vlen=${vlen},
        seed=${seed},
        fading=${fading})
  callbacks: ['set(**{''snr_db'': ${snr_db}})', 'set(**{''nu'': ${nu}})', 'set(**{''p'': ${p}})', 'set(**{''sigma2'':
      ${sigma2}})', 'set(**{''swing_db'': ${swing_db}})', 'set(**{''switch'': ${switch}})', 'set(**{''echo'':
      ${echo}})', 'set(**{''delay'': ${delay}})', 'set(**{''dc'': ${dc}})', 'set(**{''gain'': ${gain}})',
    'set(**{''taps'': ${taps}})', 'set(**{''carrier'': ${carrier}})', 'set(**{''carrier_frequency'': ${carrier_frequency}})',
    'set(**{''colour'': ${colour}})', 'set(**{''pulses'': ${pulses}})', 'set(**{''pulse_length'': ${pulse_length}})',
    'set(**{''pulse_deviation'': ${pulse_deviation}})', 'set(**{''drift'': ${drift}})', 'set(**{''iq_gain_db'':
      ${iq_gain_db}})', 'set(**{''iq_degrees'': ${iq_degrees}})']
parameters:
- id: kind
  label: Kind
  dtype: enum
  default: awgn
  hide: none
  options: [awgn, t, radar, markov, rayleigh, echo]
  option_labels: [AWGN, t-noise, Radar, Markov, Rayleigh, Echo]
- id: is_complex
  label: Complex
  dtype: bool
  default: 'False'
  hide: part
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- {id: taps, label: Multipath taps, dtype: raw, default: '[]', hide: part, category: Interference}
- {id: carrier, label: Carrier, dtype: real, default: '0.0', hide: part, category: Interference}
- {id: carrier_frequency, label: Carrier frequency, dtype: real, default: '0.71', hide: part, category: Interference}
- {id: colour, label: Noise colour, dtype: real, default: '0.0', hide: part, category: Interference}
- {id: pulses, label: Pulses, dtype: real, default: '0.0', hide: part, category: Interference}
- {id: pulse_length, label: Pulse length, dtype: int, default: '12', hide: part, category: Interference}
- {id: pulse_deviation, label: Pulses' deviation, dtype: real, default: '3.0', hide: part, category: Interference}
- {id: drift, label: Phase drift, dtype: real, default: '0.0', hide: '${ ''part'' if is_complex else ''all''
    }', category: Interference}
- {id: iq_gain_db, label: I/Q gain (dB), dtype: real, default: '0.0', hide: '${ ''part'' if is_complex
    else ''all'' }', category: Interference}
- {id: iq_degrees, label: I/Q skew (degrees), dtype: real, default: '0.0', hide: '${ ''part'' if is_complex
    else ''all'' }', category: Interference}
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
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ vlen }'}
- {domain: message, id: set, optional: true}
outputs:
- {domain: stream, dtype: '${ ''complex'' if is_complex else ''float'' }', vlen: '${ vlen }'}
- {domain: stream, dtype: float, vlen: '${ vlen }', label: fading, hide: '${ not fading }'}
asserts: ['${ vlen >= 1 }', '${ nu > 2 }', '${ 0 <= p <= 1 }', '${ 0 <= switch <= 1 }', '${ delay >= 1
    }']
documentation: |
  In: symbols of unit power. Out: the same with noise. Every setting can change while it
  runs, also through the set port.

  Kind: The kind of noise or fading.

  Complex: The SNR is then Es/N0.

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

  Multipath taps: A symbol apart. They are scaled to unit energy.

  Carrier: The amplitude of an interfering carrier.

  Carrier frequency: In radians a symbol.

  Noise colour: The correlation of neighbouring noise samples.

  Pulses: The share of the time under pulses of noise.

  Pulse length: In symbols.

  Pulses' deviation: Of the noise in those pulses.

  Phase drift: Of complex symbols, in radians a symbol.

  I/Q gain (dB): By which Q is too strong.

  I/Q skew (degrees): By which Q is off.

  Vector length: The model's n, or 1 for a scalar stream.

  Seed: None gives fresh noise in every run.

  Fading output: A second output, with each symbol's amplitude.
file_format: 1
