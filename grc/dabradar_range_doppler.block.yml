# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_range_doppler
label: Range-Doppler
category: "[DAB Radar]"
flags: [python]

parameters:
- id: freq_hz
  label: Frequency (Hz)
  dtype: real
  default: "202.928e6"
- id: cpi_frames
  label: Frames per Map
  dtype: int
  default: "10"
- id: ranges
  label: Ranges
  dtype: int
  default: "504"
- id: range_taper
  label: Range Taper
  dtype: enum
  default: hann
  options: [none, hann]
  option_labels: [None, Hann]
- id: doppler_taper
  label: Doppler Taper
  dtype: enum
  default: hann
  options: [none, hann]
  option_labels: [None, Hann]

inputs:
- {label: csi, dtype: complex, vlen: 1536}

outputs:
- {label: maps, dtype: float}

asserts:
- ${ 1e6 <= freq_hz <= 1e10 }
- ${ 1 <= cpi_frames <= 128 }
- ${ 16 <= ranges <= 1536 }

templates:
  imports: from gnuradio import dabradar
  make: |-
    dabradar.range_doppler(
        ${freq_hz},
        cpi_frames=${cpi_frames},
        ranges=${ranges},
        range_taper="${range_taper}",
        doppler_taper="${doppler_taper}")

documentation: |-
  Turns the channel estimates of some frames into a map of echo power by bistatic range and Doppler shift. Doppler is positive when the echo's path shortens.

  Input: the sensing output of a tracker, with its tags.

  Output: the map stream: linear power relative to the static paths, each map announced by a tag with its axes. Connect it to a Radar Detector or a QT GUI Range-Doppler Sink.

  Frequency: the broadcast's centre frequency, which relates Doppler to speed.
  Frames per Map: a frame lasts 96 ms. More frames show fainter echoes, until these move out of their cell.
  Ranges: how far the map reaches, in steps of 146 m. 504 is the guard interval, 74 km.
  Range Taper, Doppler Taper: Hann lowers the sidelobes of strong echoes and costs a little sensitivity.

file_format: 1
