# SPDX-License-Identifier: GPL-3.0-or-later
id: dabradar_recording_source
label: Recording Source
category: "[DAB Radar]"
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
- id: sample_format
  label: Format
  dtype: enum
  options: [auto, cu8, cs8, cs16, cf32]
  option_labels: [From the file, cu8 (RTL-SDR), cs8, cs16, cf32]
  hide: ${ "part" if sample_format == "auto" else "none" }
- id: rate_hz
  label: Sample Rate (Hz)
  dtype: raw
  default: ""
  hide: ${ "part" if rate_hz is None else "none" }
- id: repeat
  label: Repeat
  dtype: bool
  default: "False"
  options: ["False", "True"]
  option_labels: ["No", "Yes"]

outputs:
- {label: samples, dtype: complex}

asserts:
- ${ len(path) > 0 }
- ${ rate_hz is None or rate_hz > 0 }

templates:
  imports: from gnuradio import dabradar
  make: |-
    dabradar.recording_source(
        ${path},
        sample_format=${ None if sample_format == "auto" else repr(str(sample_format)) },
        rate_hz=${ rate_hz or None },
        repeat=${repeat})

documentation: |-
  Reads a recording of I/Q samples, as fast as they are taken. Add a Throttle to watch it at its own pace.

  Output: complex samples at 2.048 MS/s, full scale 1.

  File: a SigMF recording or a headerless file.
  Format: needed only when the file's name or metadata does not give it.
  Sample Rate: that of the recording. Left empty, it is the file's own, or else 2.048 MS/s. Any other rate is refused.
  Repeat: start again at the end.

file_format: 1
