# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_coherent_tracker
label: Coherent CSI Tracker
category: "[DAB Radar]"
flags: [python]

parameters:
- id: cancel_limiting
  label: Cancel Limiting
  dtype: bool
  default: "True"
  options: ["False", "True"]
  option_labels: ["No", "Yes"]

inputs:
- {label: carriers, dtype: complex, vlen: 1536}

outputs:
- {label: sensing, dtype: complex, vlen: 1536}
- {label: tracking, dtype: complex, vlen: 1536, optional: true}
- {label: symbols, dtype: complex, vlen: 1536, optional: true}

templates:
  imports: from gnuradio import dabradar
  make: dabradar.coherent_tracker(cancel_limiting=${cancel_limiting})

documentation: |-
  Decides each symbol softly against a static channel learnt over many frames, so errors do not propagate and distant transmitters are kept.

  Input: the carriers of DAB OFDM Demod, with their tags.

  Outputs, one vector a symbol. GNU Radio allows no gaps, so to use symbols, connect tracking too (a Null Sink will do).
  sensing: the channel estimate (CSI) for the Range-Doppler block.
  tracking: the channel estimate that symbols are decided against.
  symbols: the decided symbols.

  Cancel Limiting: remove the distortion of a transmitter that limits its peaks, where there is any.

file_format: 1
