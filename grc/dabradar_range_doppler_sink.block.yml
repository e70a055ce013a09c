# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_range_doppler_sink
label: QT GUI Range-Doppler Sink
category: "[DAB Radar]"
flags: [python]

parameters:
- id: title
  label: Title
  dtype: string
  default: '""'
  hide: ${ "none" if title else "part" }
- id: max_db
  label: Colour Max (dB)
  dtype: real
  default: "30"
- id: max_hold
  label: Max Hold
  dtype: bool
  default: "False"
  hide: part
- id: tracks
  label: Tracks
  dtype: bool
  default: "True"
- id: min_doppler_hz
  label: Min Doppler (Hz)
  dtype: real
  default: "5.0"
  hide: ${ "part" if tracks else "all" }
- id: station
  label: Station File
  dtype: file_open
  default: '""'
  hide: ${ "none" if station else "part" }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- {label: maps, dtype: float}

asserts:
- ${ max_db > 0 }
- ${ 0 <= min_doppler_hz <= 300 }

templates:
  imports: from gnuradio import dabradar
  make: |-
    dabradar.range_doppler_sink(
        title=${title},
        max_db=${max_db},
        max_hold=${max_hold},
        tracks=${tracks},
        min_doppler_hz=${min_doppler_hz},
        station=${station},
    )
    ${ gui_hint() % ("self.%s.qwidget()" % id) }

documentation: |-
  Shows the newest range-Doppler map in dB over the noise floor, with a ring round each detection, a line for each track's trail, and a diamond where ADS-B says an echo should be. It skips maps rather than slow the radar. The mouse wheel zooms, and dragging pans.

  Input: the map stream of a DAB Radar Receiver, a Radar Detector or the Range-Doppler block. Without a detector the sink estimates the floor itself, and has no detections or tracks.

  Title: text above the map.
  Colour Max: the top of the colour scale, which starts at 0 dB.
  Max Hold: start with the window's Max hold box ticked. Each cell then keeps the most that it has been, until the box is cleared.
  Tracks: follow the detections as the Target Tracker does, and draw the trails.
  Min Doppler: the same as the detector's.
  Station File: a station's TOML file with a live ADS-B source, to mark the aircraft and name the tracks. The maps are taken to be of the present, so this is for a radio, not a recording.
  GUI Hint: the place in the window, as [tab@index:] row, column [, row span, column span].

file_format: 1
