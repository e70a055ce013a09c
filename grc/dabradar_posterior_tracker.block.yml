# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_posterior_tracker
label: Posterior CSI Tracker
category: "[DAB Radar]"
flags: [python]

parameters:
- id: alpha
  label: Alpha
  dtype: real
  default: "0.15"
- id: map_direct
  label: MAP-Direct
  dtype: bool
  default: "False"
  options: ["False", "True"]
  option_labels: ["No", "Yes"]
- id: follow_receiver
  label: Follow Receiver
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

asserts:
- ${ 0 <= alpha < 1 }

templates:
  imports: from gnuradio import dabradar
  make: dabradar.posterior_tracker(alpha=${alpha}, map_direct=${map_direct}, follow_receiver=${follow_receiver})

documentation: |-
  Estimates the channel at every symbol by deciding what was sent, and trusts each decision as far as its posterior probability allows (Algorithm 1 of Wu et al.).

  Input: the carriers of DAB OFDM Demod, with their tags.

  Outputs, one vector a symbol. GNU Radio allows no gaps, so to use symbols, connect tracking too (a Null Sink will do).
  sensing: the channel estimate (CSI) for the Range-Doppler block.
  tracking: the channel estimate that symbols are decided against.
  symbols: the decided symbols.

  Alpha: how much each carrier's prediction borrows from its two neighbours, from 0 (nothing) to under 1.
  MAP-Direct: trust every decision fully instead.
  Follow Receiver: take out the receiver's common phase and gain at each symbol. A real radio needs this; without it the block is the paper's algorithm to the letter.

file_format: 1
