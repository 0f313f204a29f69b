$schema: https://json-schema.org/draft/2020-12/schema
description: The 3-D image, `image.nc`.
type: object
additionalProperties: false
required: [depths_m]
properties:
  depths_m:
    $ref: common.schema.yaml#/$defs/range
    description: The depths to image, below the datum.
  x_m:
    $ref: common.schema.yaml#/$defs/range
    description: "Image points along east. Default: the array's extent, at about half a wavelength."
  y_m:
    $ref: common.schema.yaml#/$defs/range
    description: "Image points along north. Default: as for `x_m`."
  band_hz:
    $ref: common.schema.yaml#/$defs/band
    description: "The band that is imaged. Default: the source's band."
  correction:
    anyOf:
      - enum: [auto, none, touma2021, touma2023, station_delays, class, local, shrinking, full_field, normalised]
      - type: array
        items:
          enum: [station_delays, class, local, shrinking, full_field, normalised, touma2021, touma2023]
    description: "`auto` (the default), `none`, a paper's chain by name, or a list of steps: see docs/correction.md."
  local_window_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Side of the windows of the `local` step. Default: nine resolution cells."
  statics:
    anyOf:
      - enum: [auto, none, surface_waves]
      - type: object
        additionalProperties: false
        required: [guide_depths_m]
        properties:
          guide_depths_m:
            $ref: common.schema.yaml#/$defs/range
            description: Depths with bright echoes, on which the delays are fitted.
      - $ref: common.schema.yaml#/$defs/path
    description: >-
      Station delays for all depths: `auto`, `none`, `surface_waves`, guide depths, or a table. `auto` and
      `surface_waves` also weigh the traces against clutter. Default: `auto`, or `none` with `correction: none`.
  component:
    enum: [auto, EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
    description: >-
      One that the stacks hold or can be turned to. Default: `auto`. If the first stored component is horizontal,
      that is TT, or else the sum of EE and NN; otherwise it is that first one.
  propagator:
    enum: [phase_shift, homogeneous]
    description: "`phase_shift` through the layers (the default), or the `homogeneous` Green's function."
  mute_velocity_m_s:
    anyOf:
      - enum: [none]
      - $ref: common.schema.yaml#/$defs/positive
    description: "Lags before distance over this speed are muted. Default: 0.9 times the top layer's speed, or with `statics: auto` the direct wave's if that is slower."
  taper_band: {type: boolean, description: "Weigh the band with a Hann window. Default: true."}
  near_diagonal_mask:
    type: boolean
    description: "Fade out pairs closer than a wavelength. Default: false."
  false_alarm_rate:
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    description: "The chance that a voxel of pure noise is `trusted`. Default: 0.0001."
  keep_focused:
    type: boolean
    description: "Keep `focused/`. Without it, a new correction redatums again. Default: true."
