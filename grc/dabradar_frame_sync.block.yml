# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_frame_sync
label: DAB Frame Sync
category: "[DAB Radar]"
flags: [python]

inputs:
- {label: samples, dtype: complex}

outputs:
- {label: symbols, dtype: complex, vlen: 2048}

templates:
  imports: from gnuradio import dabradar
  make: dabradar.frame_sync()

documentation: |-
  Finds the frames of a DAB Mode I signal and corrects the tuner's frequency error, up to 48 kHz, and the sampler's rate error, up to 250 ppm. It puts out nothing until it has locked, and locks again after a loss.

  Input: complex samples at 2.048 MS/s, centred on the DAB channel.

  Output: OFDM symbols in time, without their guard intervals: 76 vectors of 2048 a frame. Connect it to DAB OFDM Demod.

file_format: 1
