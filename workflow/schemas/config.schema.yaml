$schema: https://json-schema.org/draft/2020-12/schema
description: A noiselens config. Each section that is present turns its output on.
type: object
additionalProperties: false
required: [output]
properties:
  output:
    $ref: common.schema.yaml#/$defs/path
    description: The folder for the results.
  stations:
    $ref: common.schema.yaml#/$defs/path
    description: A station table or StationXML. Optional where the files' headers hold coordinates.
  noise: {$ref: noise.schema.yaml}
  events: {$ref: events.schema.yaml}
  correlations: {$ref: correlations.schema.yaml}
  velocity: {$ref: velocity.schema.yaml}
  image: {$ref: image.schema.yaml}
  velocity_scan: {$ref: velocity_scan.schema.yaml}
  dispersion: {$ref: dispersion.schema.yaml}
  tomography: {$ref: tomography.schema.yaml}
  section: {$ref: section.schema.yaml}
  report: {$ref: report.schema.yaml}
