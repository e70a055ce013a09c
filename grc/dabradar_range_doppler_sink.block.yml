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
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- {label: maps, dtype: float}

asserts:
- ${ max_db > 0 }

templates:
  imports: from gnuradio import dabradar
  make: |-
    dabradar.range_doppler_sink(title=${title}, max_db=${max_db})
    ${ gui_hint() % ("self.%s.qwidget()" % id) }

documentation: |-
  Shows the newest range-Doppler map in dB over the noise floor, with a ring round each detection. It skips maps rather than slow the radar. The mouse wheel zooms, and dragging pans.

  Input: the map stream of a DAB Radar Receiver, a Radar Detector or the Range-Doppler block. Without a detector the sink estimates the floor itself.

  Title: text above the map.
  Colour Max: the top of the colour scale, which starts at 0 dB.
  GUI Hint: the place in the window, as [tab@index:] row, column [, row span, column span].

file_format: 1
