# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_dvbt_equaliser
label: DVB-T Equaliser
category: "[DAB Radar]"
flags: [python]

parameters:
- id: estimator
  label: Estimator
  dtype: enum
  options: [slepian, exponential, classic]
  option_labels: [Slepian expansion, Exponential expansion, Classic]
- id: channel_doppler_hz
  label: Channel Doppler (Hz)
  dtype: real
  default: "5"
  hide: ${ "all" if estimator == "classic" else "none" }

inputs:
- {label: carriers, dtype: complex}

outputs:
- {label: csi, dtype: complex}
- {label: reference, dtype: complex, optional: true}

asserts:
- ${ 0 <= channel_doppler_hz <= 500 }

templates:
  imports: from gnuradio import dabradar
  make: dabradar.dvbt_equaliser("${estimator}", ${channel_doppler_hz})

documentation: |-
  Estimates the channel of a DVB-T signal, and decides what was sent. Its methods mer_db() and snr_db() give the means so far, for a Function Probe.

  Input: the output of DVB-T Sync and Demod, with its tags.

  Outputs:
  csi: the channel of each symbol, for a Range-Doppler block whose Signal is DVB-T.
  reference: the rebuilt signal, free of noise and echoes, at the channel's own sample rate.

  Estimator: Classic joins each symbol's pilots by straight lines. The expansions of Berthillot et al. fit 32 symbols at once, with less noise and longer delays.
  Channel Doppler: the fastest path that an expansion follows: 5 Hz on the ground, about 50 Hz in an aircraft.

file_format: 1
