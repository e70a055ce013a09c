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
- id: clutter
  label: Clutter
  dtype: enum
  default: difference
  options: [subtract, difference]
  option_labels: [Subtract, Difference]
- id: max_accel_mps2
  label: Max Acceleration (m/s^2)
  dtype: real
  default: "6"
  hide: ${ "none" if clutter == "subtract" else "all" }
- id: overlap_frames
  label: Overlap (frames)
  dtype: int
  default: "0"
  hide: ${ "none" if overlap_frames else "part" }
- id: signal
  label: Signal
  dtype: enum
  options: [dab, dvbt]
  option_labels: [DAB, DVB-T]
  hide: ${ "part" if signal == "dab" else "none" }

inputs:
- {label: csi, dtype: complex, vlen: '${ 1536 if signal == "dab" else 1 }'}

outputs:
- {label: maps, dtype: float}

asserts:
- ${ 1e7 <= freq_hz <= 1e10 }
- ${ 1 <= cpi_frames <= 128 }
- ${ 16 <= ranges <= 1536 }
- ${ cpi_frames * ranges <= 65536 }
- ${ signal == "dab" or (cpi_frames <= 40 and cpi_frames * min(ranges, 504) <= 12096) }
- ${ 0 <= max_accel_mps2 <= 1000 }
- ${ 0 <= overlap_frames < cpi_frames }

templates:
  imports: from gnuradio import dabradar
  make: |-
    dabradar.range_doppler(
        ${freq_hz},
        cpi_frames=${cpi_frames},
        ranges=${ranges},
        range_taper="${range_taper}",
        doppler_taper="${doppler_taper}",
        clutter="${clutter}",
        max_accel_mps2=${max_accel_mps2},
        overlap_frames=${overlap_frames},
        signal="${signal}")

documentation: |-
  Turns the channel estimates of some frames into a map of echo power by bistatic range and Doppler shift. Doppler is positive when the echo's path shortens.

  Input: the sensing output of a tracker, or the csi of a DVB-T Equaliser, with its tags.

  Output: the map stream: linear power relative to the static paths, each map announced by a tag with its axes. Connect it to a Radar Detector or a QT GUI Range-Doppler Sink.

  Frequency: the broadcast's centre frequency, which relates Doppler to speed.
  Frames per Map: a frame lasts 96 ms. More frames show fainter echoes, until these move out of their cell.
  Ranges: how far the map reaches, in steps of 146 m. 504 is the guard interval, 74 km.
  Range Taper, Doppler Taper: Hann lowers the sidelobes of strong echoes and costs a little sensitivity.
  Clutter: how the static paths are removed. Difference takes neighbouring symbols from each other, as in the paper. Subtract fits and removes them, and also refocuses moving echoes.
  Max Acceleration: the largest bistatic acceleration that Subtract searches for.
  Overlap: how many frames each map shares with the last.
  Signal: whose CSI comes in. A DVB-T map has at most 24 frames, or 40 with up to 300 ranges.

file_format: 1
