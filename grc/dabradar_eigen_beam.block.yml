# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_eigen_beam
label: Eigen-Beam
category: "[DAB Radar]"
flags: [python]

parameters:
- id: channels
  label: Channels
  dtype: int
  default: "5"
- id: update_samples
  label: Update Every (samples)
  dtype: int
  default: "262144"
  hide: part
- id: memory_updates
  label: Memory (updates)
  dtype: int
  default: "32"
  hide: part

inputs:
- {label: in, dtype: complex, multiplicity: "${ channels }"}

outputs:
- {label: beam, dtype: complex}

asserts:
- ${ 1 <= channels <= 16 }
- ${ 64 <= update_samples <= 4194304 }
- ${ memory_updates >= 1 }

templates:
  imports: from gnuradio import dabradar
  make: dabradar.eigen_beam(${channels}, update_samples=${update_samples}, memory_updates=${memory_updates})

documentation: |-
  Combines the channels of a coherent receiver into one beam towards the strongest signal: the principal eigenvector of their covariance. It needs no geometry and no calibration. N equal channels gain 10 log10(N) dB of SNR. The beam has nulls, in which an aircraft's echo is lost.

  Inputs: complex samples of each channel, at any rate, taken at the same instants and tuned by the same oscillator.

  Output: one complex sample for each of those instants. The weights have unit length, so the noise keeps its power. Tags are dropped.

  Channels: the number of inputs.
  Update Every: the weights are renewed after each block of this many samples, and glide in between with a continuous phase. A block is held until it is whole.
  Memory: the covariance is a running mean over this many blocks. Shorten these two only for an array that moves: whatever shakes the weights spreads static paths over Doppler.

file_format: 1
