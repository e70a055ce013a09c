# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_scene_source
label: Scene Source
category: "[DAB Radar]"
flags: [python]

parameters:
- id: freq_hz
  label: Frequency (Hz)
  dtype: real
  default: "202.928e6"
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: "30"
- id: echoes
  label: Echoes (m, m/s, dB)
  dtype: raw
  default: "[(9e3, 150, -45), (30e3, -260, -49), (40e3, 330, -52)]"
- id: static
  label: Static Paths (samples, dB)
  dtype: raw
  default: "[(0, 0), (2.6, -9), (21.7, -22)]"
  hide: part
- id: ppm
  label: Crystal Error (ppm)
  dtype: real
  default: "0"
  hide: ${ "none" if ppm else "part" }
- id: bits
  label: Converter Bits
  dtype: int
  default: "8"
  hide: part
- id: seconds
  label: Length (s)
  dtype: real
  default: "0"
  hide: ${ "none" if seconds else "part" }
- id: seed
  label: Seed
  dtype: int
  default: "0"
  hide: part

outputs:
- {label: samples, dtype: complex}

asserts:
- ${ 1e6 <= freq_hz <= 1e10 }
- ${ -100 <= snr_db <= 300 }
- ${ all(len(echo) in (3, 4) and 0 <= echo[0] <= 300e3 for echo in echoes) }
- ${ len(static) > 0 and all(len(path) in (2, 3) for path in static) }
- ${ abs(ppm) <= 1000 }
- ${ 0 <= bits <= 16 }
- ${ seconds == 0 or seconds >= 0.096 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio.dabradar import simulation
  make: |-
    simulation.scene_source(simulation.Scene(
        frames=round((${seconds}) / 0.096) or None,
        freq_hz=${freq_hz},
        snr_db=${snr_db},
        echoes=${echoes},
        static=${static},
        ppm=${ppm},
        bits=(${bits}) or None,
        seed=${seed}))

documentation: |-
  Simulates a DAB broadcast, aircraft and a dongle, as fast as the samples are taken. Add a Throttle to watch it in real time.

  Output: complex samples at 2.048 MS/s, full scale 1.

  Frequency: the carrier. Give the receiver the same one.
  SNR: of each carrier, after the FFT.
  Echoes: a list of (bistatic range in m, its rate in m/s, level in dB against all static power), such as [(20e3, -150, -50)]. A fourth number is the acceleration in m/s². A negative rate gives a positive Doppler. An echo is heard while its range is between 0 and 300 km.
  Static Paths: a list of (delay in samples, level in dB). A sample is 146 m.
  Crystal Error: how fast the crystal of tuner and sampler runs.
  Converter Bits: 8 for an RTL-SDR; 0 for no rounding or clipping.
  Length: 0 runs for ever, and the echoes start over every 60 s.
  Seed: another seed gives other data, noise and path phases.

file_format: 1
