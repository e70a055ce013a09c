# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_target_tracker
label: Target Tracker
category: "[DAB Radar]"
flags: [python]

parameters:
- id: min_doppler_hz
  label: Min Doppler (Hz)
  dtype: real
  default: "5.0"

inputs:
- {label: maps, dtype: float}

outputs:
- {domain: message, id: tracks, optional: true}

asserts:
- ${ 0 <= min_doppler_hz <= 300 }

templates:
  imports: from gnuradio import dabradar
  make: dabradar.target_tracker(min_doppler_hz=${min_doppler_hz})

documentation: |-
  Joins detections into tracks in bistatic range and Doppler. A track is confirmed by two or three consistent detections, and coasts through misses, breaks in the signal and zero Doppler.

  Input: the map stream of a DAB Radar Receiver or a Radar Detector.

  Output:
  tracks: one dictionary a map, with time_s and, for the confirmed tracks, the vectors track (the id), range_m, doppler_hz, range_rate_mps, snr_db and coasting (1 if this map had no detection for it).

  Min Doppler: the same as the detector's. A track that is missed nearer to 0 Hz than this is taken to be hidden, not gone.

file_format: 1
