$schema: https://json-schema.org/draft/2020-12/schema
description: Focusing quality against trial velocity and echo time, `velocity_scan.nc`.
type: object
additionalProperties: false
properties:
  velocities_m_s:
    $ref: common.schema.yaml#/$defs/range
    description: "Trial velocities. Default: 0.7 to 1.6 times the top layer's, in steps of 3 %."
  times_s:
    $ref: common.schema.yaml#/$defs/range
    description: "Two-way echo times. Default: those of `image.depths_m`, at most eight."
