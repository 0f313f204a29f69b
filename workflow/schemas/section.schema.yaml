$schema: https://json-schema.org/draft/2020-12/schema
description: Reflection sections under lines of stations.
type: object
additionalProperties: false
properties:
  mute_velocity_m_s:
    $ref: common.schema.yaml#/$defs/positive
    description: "Speed of the first breaks; they and all before them are muted. Default: measured on the correlations."
  lines:
    type: object
    additionalProperties: {$ref: "common.schema.yaml#/$defs/words"}
    description: "Each line's name, with its stations as names or patterns such as `TN*`. Default: one line of all stations."
  component:
    enum: [ZZ, RR, TT, EE, NN]
    description: "Default: the first of the correlations."
  band_hz:
    $ref: common.schema.yaml#/$defs/band
    description: "Default: that of the correlations, or where their spectrum is within 20 dB of its peak."
  sides:
    enum: [auto, both, forward, backward]
    description: >-
      Which lags to use: those of waves that travel `forward` to greater distance along the line, `backward`,
      or `both`. Default: `auto`, one side where its first breaks have over four times the other's energy.
  spiking:
    type: boolean
    description: "Deconvolve the virtual source's wavelet. Default: true, but for `coherence` and `mdd`."
  bin_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Distance between common midpoints. Default: half the median step between stations."
  max_crossline_m:
    $ref: common.schema.yaml#/$defs/positive
    description: "Midpoints farther from the line are left out. Default: the Fresnel radius at half the longest lag."
  moveout:
    enum: [picks, model]
    description: "Velocities of the stack: semblance `picks` near the model (the default), or the `model` itself."
  max_stretch:
    $ref: common.schema.yaml#/$defs/positive
    description: "Samples that moveout stretches by more than this share are muted. Default: 0.3."
  multiple_period_s:
    anyOf:
      - enum: [auto, none]
      - $ref: common.schema.yaml#/$defs/positive
    description: >-
      Period of the multiples that predictive deconvolution removes. Default: `auto`, the two-way time of
      the top layer in `velocity`, if the stack rings at it.
  max_dip_deg:
    type: number
    exclusiveMinimum: 0
    maximum: 90
    description: "Half-angle of the migration's aperture, whose outer fifth is tapered. Default: 60."
  smoothing_m:
    anyOf:
      - enum: [auto, none]
      - $ref: common.schema.yaml#/$defs/positive
    description: "The lateral wavelength that smoothing halves. Default: `auto`, by generalised cross-validation."
  min_fold:
    type: integer
    minimum: 1
    description: "Midpoints with fewer traces are masked. Default: 6."
  segy:
    type: boolean
    description: "Write the stack and the migrated section as SEG-Y too. Default: true."
