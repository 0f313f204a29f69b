$schema: https://json-schema.org/draft/2020-12/schema
description: Responses that are stacked already.
type: object
additionalProperties: false
required: [files]
properties:
  files:
    $ref: common.schema.yaml#/$defs/paths
    description: A correlations.nc, SAC pairs, or a NoisePy or MSNoise folder of stacks.
  components:
    $ref: common.schema.yaml#/$defs/components
    description: "The components to take; the first is the one imaged. Default: all."
  band_hz:
    $ref: common.schema.yaml#/$defs/band
    description: The band that the stacks hold, as the default for later stages.
  max_lag_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "Cut the lags to this. Default: keep all."
