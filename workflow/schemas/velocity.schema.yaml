$schema: https://json-schema.org/draft/2020-12/schema
description: The model through which waves are focused.
type: object
additionalProperties: false
properties:
  layers:
    $ref: common.schema.yaml#/$defs/layers
    description: Flat layers from the top down, for the wave type that is imaged. Optional with `model`, under which they take over.
  datum_m:
    type: number
    description: "The elevation of depth zero. Default: the stations' mean elevation."
  shallow:
    enum: [dispersion]
    description: "Replace the layers by the inverted mean shear profile, as deep as that is resolved. Default: off."
  model:
    anyOf:
      - enum: [tomography, dispersion]
      - $ref: common.schema.yaml#/$defs/path
    description: "A 3-D model; `tomography`, `dispersion`, or a NetCDF file with `velocity(depth, y, x)`. Default: none."
  model_ratio:
    $ref: common.schema.yaml#/$defs/positive
    description: "The 3-D model's speeds are divided by this: 1.73 turns P into S. Default: 1."
