$schema: https://json-schema.org/draft/2020-12/schema
description: A velocity model from first-arrival picks, `tomography.nc`.
type: object
additionalProperties: false
required: [picks]
properties:
  picks:
    $ref: common.schema.yaml#/$defs/path
    description: A pick table, or a `.sgt` file of pyGIMLi.
  error_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "The error of picks that have none, and of quality class 0. Default: 1 % of the median time."
  quality_errors_s:
    type: array
    items: {$ref: "common.schema.yaml#/$defs/positive"}
    description: "The errors of quality classes 0, 1 and so on; later classes are not used. Default: `error_s` times 1, 2, 4 and 8."
  max_offset_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Picks at larger offsets are predicted but not inverted. Default: no limit."
  datum_m:
    type: number
    description: "The elevation of depth zero. Default: the water level, or else the highest source or receiver."
  surface:
    $ref: common.schema.yaml#/$defs/path
    description: "A table of `x_m, y_m, elevation_m` for the land surface or sea floor. Default: drawn through the instruments."
  water:
    type: object
    additionalProperties: false
    description: "Water over the sea floor; `water: {}` is the sea. Default: none."
    properties:
      velocity_m_s:
        $ref: common.schema.yaml#/$defs/positive
        description: "The speed of sound. Default: 1500."
      level_m: {type: number, description: "The elevation of the water's surface. Default: 0."}
  spacing_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Horizontal distance between nodes. Default: half the geometric mean of the source and receiver spacings."
  depth_step_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Vertical distance between nodes. Default: a quarter of `spacing_m`, widening with depth."
  max_depth_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "The grid reaches this depth below the datum. Default: 1.3 times the deepest ray of the 1-D model."
  start:
    type: array
    description: "Layers of the starting model, from the top down. Default: the 1-D model that fits the picks best."
    items:
      type: object
      additionalProperties: false
      required: [velocity_m_s]
      properties:
        top_m: {type: number, description: "Depth of a flat top below the datum. The first layer starts at the surface."}
        interface:
          $ref: common.schema.yaml#/$defs/path
          description: "In place of `top_m`, a table of `x_m, y_m, elevation_m` on the layer's top. Default: none."
        velocity_m_s:
          $ref: common.schema.yaml#/$defs/positive
          description: The speed at the layer's top.
        base_velocity_m_s:
          $ref: common.schema.yaml#/$defs/positive
          description: "The speed at the layer's base. Default: that at its top."
  damping:
    $ref: common.schema.yaml#/$defs/positive
    description: "Weight of the model's size and roughness against the misfit. Default: the likeliest, given the picks."
  smoothing_nodes:
    type: number
    minimum: 0
    description: "The distance, in nodes, within which roughness costs more than size; 0 is pure damping. Default: 20."
  iterations:
    type: integer
    minimum: 1
    description: "The most iterations; it stops sooner once converged. Default: 30."
  max_step_percent:
    $ref: common.schema.yaml#/$defs/positive
    description: "The largest relative change of a node in one iteration. Default: 25."
  max_step_m_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "The same as a speed. Default: no limit."
  min_dws:
    type: number
    minimum: 0
    description: "Nodes farther than two nodes from this much ray length, in node spacings, are held fixed. Default: 1."
  trade_off:
    type: array
    uniqueItems: true
    items: {$ref: "common.schema.yaml#/$defs/positive"}
    description: "Multiples of the damping for the trade-off curve; `[]` for none. Default: [0.25, 0.5, 2, 4]."
  checkerboards:
    type: array
    description: "Checkerboard tests; `[]` for none. Default: one, with the defaults below."
    items:
      type: object
      additionalProperties: false
      properties:
        size_m:
          type: array
          minItems: 3
          maxItems: 3
          items: {$ref: "common.schema.yaml#/$defs/positive"}
          description: "A block's size in x, y and depth. Default: a sixth of the longest offset, and half as deep."
        amplitude_percent:
          type: number
          exclusiveMinimum: 0
          maximum: 50
          description: "The blocks' anomaly. Default: 5."
        top_m:
          type: number
          description: "Place one tier of blocks under this depth, to show leakage. Default: fill the grid."
  characteristic_model:
    type: boolean
    description: "Test the recovery of anomalies like those found, but in other places. Default: true."
  min_resolution:
    type: number
    minimum: 0
    maximum: 1
    description: "A node is `resolved` where the resolution diagonal around it averages this. Default: 0.05."
  basement_velocity_m_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "The speed that marks the basement. Default: midway between the slow and the fast sampled ground."
  sections:
    type: array
    description: "Vertical sections for the report. Default: the line, or the best sampled row and column."
    items:
      type: object
      additionalProperties: false
      required: [from_m, to_m]
      properties:
        from_m: {type: array, minItems: 2, maxItems: 2, items: {type: number}, description: The start as x and y.}
        to_m: {type: array, minItems: 2, maxItems: 2, items: {type: number}, description: The end as x and y.}
