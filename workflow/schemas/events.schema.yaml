$schema: https://json-schema.org/draft/2020-12/schema
description: Responses from recordings of earthquakes.
type: object
additionalProperties: false
required: [waveforms, components, band_hz, max_lag_s]
properties:
  waveforms:
    $ref: common.schema.yaml#/$defs/paths
    description: A glob, a folder, or a list of them, with continuous or already cut recordings.
  components: {$ref: "noise.schema.yaml#/properties/components"}
  band_hz:
    $ref: common.schema.yaml#/$defs/band
    description: The band that is kept.
  max_lag_s: {$ref: "noise.schema.yaml#/properties/max_lag_s"}
  method:
    enum: [correlation, coherence, mdd]
    description: "`correlation` (the default), `coherence`, or `mdd` for multidimensional deconvolution."
  window:
    enum: [coda, p]
    description: "`coda` (the default) lies between P and S. `p` starts just before P, and is whitened and one-bit."
  catalogue:
    $ref: common.schema.yaml#/$defs/path
    description: "A table or QuakeML. Default: none; traces that overlap in time are one event, used whole."
  picks:
    $ref: common.schema.yaml#/$defs/path
    description: "A table of `station`, `phase`, `time` and optionally `event`. Default: the picks in the QuakeML."
  distance_m:
    type: array
    format: band
    minItems: 2
    maxItems: 2
    items: {type: number, minimum: 0}
    description: "Least and greatest distance of an epicentre from the array's centre. Default: any."
  magnitude:
    type: array
    format: band
    minItems: 2
    maxItems: 2
    items: {type: number}
    description: "Least and greatest magnitude. Default: any."
  travel_times:
    anyOf:
      - enum: [ak135, iasp91, prem]
      - $ref: common.schema.yaml#/$defs/layers
    description: "For stations without picks: a TauP model, or layers of P speed. Default: `velocity.layers`, else `ak135`."
  vp_vs:
    type: number
    exclusiveMinimum: 1
    description: "P speed over S speed, for layers and for S times from P picks. Default: 1.73."
  window_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "Length of a `p` window. Default: 2.5 times `max_lag_s`, and at least 7.5 longest periods."
  before_p_s:
    type: number
    minimum: 0
    description: "A `p` window starts this long before the earliest P. Default: a fifteenth of its length."
  after_p_s:
    type: number
    minimum: 0
    description: "A `coda` window starts this long after P. Default: the source's duration, from its magnitude."
  before_s_s:
    type: number
    minimum: 0
    description: "A `coda` window ends this long before S. Default: a tenth of the time from P to S."
  rate_hz: {$ref: "noise.schema.yaml#/properties/rate_hz"}
  channels: {$ref: "noise.schema.yaml#/properties/channels"}
  response: {$ref: "noise.schema.yaml#/properties/response"}
  normalisation:
    enum: [energy, maximum, one_bit, one-bit, onebit, none]
    description: "Of each window: `energy` (the default for `coda`), `maximum`, `one_bit` (the default for `p`) or `none`."
  whiten:
    type: boolean
    description: "Flatten each window's spectrum first. Default: true for `p`, false for `coda`."
  whiten_smoothing_hz: {$ref: "noise.schema.yaml#/properties/whiten_smoothing_hz"}
  fill_missing:
    type: boolean
    description: "Interpolate a missing trace from the stations to either side. Default: true for `coda`, false for `p`."
  stabilisation:
    $ref: common.schema.yaml#/$defs/positive
    description: "For `coherence`: added to the product of two amplitude spectra, as a share of its peak. Default: 0.01."
  mdd:
    type: object
    description: Settings of the method `mdd`.
    additionalProperties: false
    properties:
      solver:
        enum: [svd, damped]
        description: "`svd` (the default) truncates the singular values; `damped` is damped least squares."
      threshold:
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        description: "Singular values under this share of each frequency's largest are dropped or damped. Default: 0.1."
      velocity_m_s:
        type: number
        minimum: 20
        description: "Slope of the butterfly window. Default: `section.mute_velocity_m_s`, else the first breaks' speed."
