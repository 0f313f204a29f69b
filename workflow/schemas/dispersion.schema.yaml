$schema: https://json-schema.org/draft/2020-12/schema
description: Surface-wave dispersion and shear velocity, `dispersion.nc`.
type: object
additionalProperties: false
properties:
  frequencies_hz:
    $ref: common.schema.yaml#/$defs/range
    description: "The frequencies of the results. Default: 20, even in log frequency across the band."
  velocity_range_m_s:
    $ref: common.schema.yaml#/$defs/band
    description: "Limits on phase and group velocity. Default: half to twice what a wide search resolves."
  min_amplitude:
    type: number
    minimum: 0
    exclusiveMaximum: 1
    description: "The least height of a pair's stacked envelopes for a group velocity. Default: 0.5."
  min_wavelengths:
    $ref: common.schema.yaml#/$defs/positive
    description: "The least distance, in wavelengths, for group and three-station measurements. Default: 1."
  min_segment_hz:
    $ref: common.schema.yaml#/$defs/positive
    description: "The least span of an unbroken group curve. Default: a quarter of its lowest frequency."
  geometry:
    enum: [auto, line, map]
    description: "Local velocities along a `line` or as a `map`. Default: `auto`, by the array's shape."
  step_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Distance between the nodes of local velocities. Default: half the station spacing."
  correlation_length_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "The distance over which local velocities are expected to be alike. Default: the station spacing."
  deviation:
    type: number
    exclusiveMinimum: 0
    maximum: 1
    description: "Expected relative rms of local slowness; less damps more. Default: fitted to the data."
  max_pairs:
    type: integer
    minimum: 10
    description: "Of more pairs than this, the nearest and a random sample are used. Default: 6000."
  shear:
    description: "The inversion for shear velocity, or `none`. Default: on."
    anyOf:
      - enum: [none]
      - type: object
        additionalProperties: false
        properties:
          curves:
            type: array
            minItems: 1
            uniqueItems: true
            items:
              enum: [rayleigh_phase, rayleigh_group, love_phase, love_group]
            description: "The curves that are fitted together. Default: Rayleigh phase, or else Love phase."
          layers:
            type: integer
            minimum: 1
            maximum: 12
            description: "Layers above the half-space. Default: 4."
          models:
            type: integer
            minimum: 50
            description: "Models tried at each location. Default: 2500."
          keep:
            type: integer
            minimum: 2
            description: "The best models, which give the mean and the spread. Default: a fifth of `models`."
          vp_vs:
            $ref: common.schema.yaml#/$defs/band
            description: "Limits on the ratio of P to S velocity. Default: [1.6, 2.2]."
          max_locations:
            type: integer
            minimum: 4
            description: "The most locations that are inverted; nodes between are interpolated. Default: 30."
          jobs:
            type: integer
            minimum: 1
            description: "Parallel jobs that share the locations. Default: 4."
