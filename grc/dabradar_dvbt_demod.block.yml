# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_dvbt_demod
label: DVB-T Sync and Demod
category: "[DAB Radar]"
flags: [python]

inputs:
- {label: samples, dtype: complex}

outputs:
- {label: carriers, dtype: complex}

templates:
  imports: from gnuradio import dabradar
  make: dabradar.dvbt_demod()

documentation: |-
  Finds a DVB-T signal, undoes the radio's carrier and sampler errors, and demodulates it. It has no parameters: the bandwidth (6, 7 or 8 MHz), the mode (2k or 8k), the guard interval and the constellation come from the signal.

  Input: complex samples at 64/7 MS/s (9.142857), whatever the channel's bandwidth, within 200 kHz of its centre.

  Output: the 1705 or 6817 carriers of one symbol after another, for a DVB-T Equaliser. Each coherent run begins with the tags dvbt, which says what was found, and break. The tag time_s comes about every 16 ms.

file_format: 1
