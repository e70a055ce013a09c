# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_open_loop_tracker
label: Open-Loop CSI Tracker
category: "[DAB Radar]"
flags: [python]

inputs:
- {label: carriers, dtype: complex, vlen: 1536}

outputs:
- {label: sensing, dtype: complex, vlen: 1536}
- {label: tracking, dtype: complex, vlen: 1536, optional: true}
- {label: symbols, dtype: complex, vlen: 1536, optional: true}

templates:
  imports: from gnuradio import dabradar
  make: dabradar.open_loop_tracker()

documentation: |-
  The baseline for the Posterior CSI Tracker. It rebuilds the symbols by differential decisions alone, so one wrong decision spoils its carrier until the next frame.

  Input: the carriers of DAB OFDM Demod, with their tags.

  Outputs, one vector a symbol. GNU Radio allows no gaps, so to use symbols, connect tracking too (a Null Sink will do).
  sensing: the channel estimate (CSI) for the Range-Doppler block.
  tracking: the channel estimate that symbols are decided against.
  symbols: the decided symbols.

file_format: 1
