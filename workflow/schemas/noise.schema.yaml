$schema: https://json-schema.org/draft/2020-12/schema
description: Responses from continuous recordings of ambient noise.
type: object
additionalProperties: false
required: [components, band_hz, max_lag_s]
properties:
  waveforms:
    $ref: common.schema.yaml#/$defs/paths
    description: A glob, a folder, or a list of them. Give this or `download`.
  download:
    type: object
    description: Fetch the recordings and their StationXML from an FDSN service into `download/`.
    additionalProperties: false
    required: [service, network, start, end]
    properties:
      service: {type: string, description: "A data centre as ObsPy names it, or a base URL."}
      network: {type: string, description: Network codes; commas and wildcards as in FDSN requests.}
      station: {type: string, description: "Station codes. Default: all."}
      location: {type: string, description: "Location codes. Default: all."}
      channel: {type: string, description: "Channel codes. Default: all seismometers and geophones."}
      start: {type: string, description: "The first UTC day, as YYYY-MM-DD."}
      end: {type: string, description: "The last UTC day, included."}
      attempts: {type: integer, minimum: 1, description: "Tries for each request. Default: 5."}
  components:
    $ref: common.schema.yaml#/$defs/components
    description: Pairs of E, N, Z or of R, T, Z, the source's letter first. The first is the one imaged.
  band_hz:
    $ref: common.schema.yaml#/$defs/band
    description: The band that is whitened and kept.
  max_lag_s:
    $ref: common.schema.yaml#/$defs/positive
    description: The longest lag. It must exceed the two-way time to the deepest depth.
  window_s:
    type: number
    exclusiveMinimum: 0
    maximum: 86400
    description: "Window length. Default: the first round length over 10 lags and 100 periods."
  rate_hz:
    $ref: common.schema.yaml#/$defs/positive
    description: "Sampling rate of the correlations. Default: a round rate of four times the band's top."
  channels:
    $ref: common.schema.yaml#/$defs/words
    description: "Patterns such as `BH?` or `00.HH?`, best first. Default: the sensor with most data each day."
  response:
    anyOf:
      - enum: [auto, none]
      - $ref: common.schema.yaml#/$defs/path
    description: >-
      `auto` (the default) removes the responses in `stations` if it has any. A StationXML or RESP file
      supplies responses and orientations; if it holds one response, that serves the whole array.
  normalisation:
    enum: [none, clip, one_bit, one-bit, onebit, running_mean, running-mean]
    description: "In time: `none` (the default), `clip`, `one_bit` or `running_mean`."
  clip_sigma:
    $ref: common.schema.yaml#/$defs/positive
    description: "Level for `clip`, in robust standard deviations. Default: 3."
  running_mean_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "Width for `running_mean`. Default: half the longest period."
  whiten: {type: boolean, description: "Flatten each window's spectrum. Default: true."}
  whiten_smoothing_hz:
    type: number
    minimum: 0
    description: "Width over which the spectrum is averaged to whiten; 0 keeps phase only. Default: one over twice `max_lag_s`."
  max_gap_fraction:
    type: number
    minimum: 0
    maximum: 0.9
    description: "A window with more than this missing is rejected. Default: 0.1."
  max_rms_ratio:
    type: number
    exclusiveMinimum: 1
    description: "A window this much louder in the band than the day's median is rejected. Default: 10."
  stack:
    enum: [linear, phase_weighted, phase-weighted, pws, robust]
    description: "`linear` (the default), `phase_weighted` or `robust`."
  keep_daily:
    type: boolean
    description: "Keep `daily/`. Without it, a day added later has all days processed again. Default: true."
