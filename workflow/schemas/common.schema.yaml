$schema: https://json-schema.org/draft/2020-12/schema
description: Kinds of value that several sections use.
$defs:
  positive: {type: number, exclusiveMinimum: 0}
  path: {type: string, minLength: 1, format: path}
  paths:
    anyOf:
      - $ref: common.schema.yaml#/$defs/path
      - {type: array, minItems: 1, items: {$ref: "common.schema.yaml#/$defs/path"}}
  words:
    anyOf:
      - {type: string}
      - {type: array, minItems: 1, items: {type: string}}
  band: {type: array, format: band, minItems: 2, maxItems: 2, items: {type: number, exclusiveMinimum: 0}}
  range:
    format: range
    anyOf:
      - type: object
        additionalProperties: false
        required: [start, stop, step]
        properties:
          start: {type: number}
          stop: {type: number}
          step: {type: number, exclusiveMinimum: 0}
      - {type: array, minItems: 1, items: {type: number}}
  components:
    type: array
    minItems: 1
    uniqueItems: true
    items:
      enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
  layers:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [top_m, velocity_m_s]
      properties:
        top_m: {type: number, description: Depth of the layer's top below the datum.}
        velocity_m_s: {type: number, exclusiveMinimum: 0, description: The layer's wave speed.}
