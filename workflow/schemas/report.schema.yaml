$schema: https://json-schema.org/draft/2020-12/schema
description: What the report draws on top of the image.
type: object
additionalProperties: false
properties:
  faults:
    $ref: common.schema.yaml#/$defs/path
    description: "Fault traces as GeoJSON, in degrees or metres as the stations are. Default: none."
  hypocentres:
    $ref: common.schema.yaml#/$defs/path
    description: "An earthquake catalogue, as a table or QuakeML. Default: none."
  truth:
    $ref: common.schema.yaml#/$defs/path
    description: A NetCDF file with `reflectivity(depth, y, x)` to show beside the image, as the demo does.
