$schema: https://json-schema.org/draft/2020-12/schema
description: What the report draws on top of the image.
type: object
additionalProperties: false
properties:
  truth:
    $ref: common.schema.yaml#/$defs/path
    description: A NetCDF file with `reflectivity(depth, y, x)` to show beside the image, as the demo does.
