# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_ofdm_demod
label: DAB OFDM Demod
category: "[DAB Radar]"
flags: [python]

inputs:
- {label: symbols, dtype: complex, vlen: 2048}

outputs:
- {label: carriers, dtype: complex, vlen: 1536}

templates:
  imports: from gnuradio import dabradar
  make: dabradar.ofdm_demod()

documentation: |-
  Transforms each OFDM symbol to its carriers, and measures the noise on them.

  Input: the symbols of DAB Frame Sync, with their tags.

  Output: one vector a symbol: carriers -768 to -1, then 1 to 768. Connect it to a tracker.

file_format: 1
