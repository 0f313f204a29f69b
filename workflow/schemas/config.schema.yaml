# Written by `make reference`, from each stage's settings.
$schema: https://json-schema.org/draft/2020-12/schema
additionalProperties: false
description: A noiselens config. Each section that is present turns its output on.
properties:
  output: {description: The folder for the results., minLength: 1, type: string}
  stations:
    anyOf:
    - {minLength: 1, type: string}
    - {type: 'null'}
    description: A station table or StationXML. Optional where the files' headers hold coordinates.
  noise:
    anyOf:
    - additionalProperties: false
      description: Responses from continuous recordings of ambient noise.
      properties:
        components:
          description: Pairs of E, N, Z or of R, T, Z, the source's letter first. The first says whether the vertical
            or the horizontals are imaged.
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
        band_hz:
          description: The band that is whitened and kept.
          items: {exclusiveMinimum: 0, type: number}
          maxItems: 2
          minItems: 2
          type: array
        max_lag_s: {description: The longest lag. It must exceed the two-way time to the deepest depth., exclusiveMinimum: 0,
          type: number}
        waveforms:
          anyOf:
          - {minLength: 1, type: string}
          - items: {minLength: 1, type: string}
            minItems: 1
            type: array
          description: A glob, a folder, or a list of them. Give this or `download`.
        download:
          anyOf:
          - additionalProperties: false
            properties:
              service: {description: 'A data centre as ObsPy names it, or a base URL.', type: string}
              network: {description: Network codes; commas and wildcards as in FDSN requests., type: string}
              start: {description: 'The first UTC day, as YYYY-MM-DD.', type: string}
              end: {description: 'The last UTC day, included.', type: string}
              station: {description: 'Station codes. Default: all.', type: string}
              location: {description: 'Location codes. Default: all.', type: string}
              channel: {description: 'Channel codes. Default: all seismometers and geophones.', type: string}
              attempts: {description: 'Tries for each request. Default: 5.', minimum: 1, type: integer}
            required: [service, network, start, end]
            type: object
          - {type: 'null'}
          description: Fetch the recordings and their StationXML from an FDSN service into `download/`.
        window_s:
          anyOf:
          - {exclusiveMinimum: 0, maximum: 86400, type: number}
          - {type: 'null'}
          description: 'Window length. Default: the first round length over 10 lags and 100 periods.'
        rate_hz:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Sampling rate of the correlations. Default: a round rate of four times the band''s top.'
        channels:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
          description: 'Patterns such as `BH?` or `00.HH?`, best first. Default: the sensor with most data each
            day.'
        response:
          anyOf:
          - enum: [auto, none]
            type: string
          - {minLength: 1, type: string}
          description: '`auto` removes the responses in `stations` if it has any, and `none` removes none. A StationXML
            or RESP file supplies responses and orientations; if it holds one response, that serves the whole array.
            Default: `auto`.'
        normalisation:
          description: 'In time: `none`, `clip`, `one_bit` or `running_mean`. Default: `none`.'
          enum: [none, clip, one_bit, one-bit, onebit, running_mean, running-mean]
          type: string
        clip_sigma: {description: 'Level for `clip`, in robust standard deviations. Default: 3.', exclusiveMinimum: 0,
          type: number}
        running_mean_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Width for `running_mean`. Default: half the longest period.'
        whiten: {description: 'Flatten each window''s spectrum. Default: true.', type: boolean}
        whiten_smoothing_hz:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'Width over which the spectrum is averaged to whiten; 0 keeps phase only. Default: one over
            twice `max_lag_s`.'
        max_gap_fraction: {description: 'A window with more than this missing is rejected. Default: 0.1.', maximum: 0.9,
          minimum: 0, type: number}
        max_rms_ratio: {description: 'A window this much louder in the band than the day''s median is rejected.
            Default: 10.', exclusiveMinimum: 1, type: number}
        stack:
          description: '`linear`, `phase_weighted` or `robust`. Default: `linear`.'
          enum: [linear, phase_weighted, phase-weighted, pws, robust]
          type: string
        keep_daily: {description: 'Keep `daily/`. Without it, a day added later has all days processed again. Default:
            true.', type: boolean}
      required: [components, band_hz, max_lag_s]
      type: object
    - {type: 'null'}
    description: Responses from continuous recordings of ambient noise.
  events:
    anyOf:
    - additionalProperties: false
      description: Responses from recordings of earthquakes.
      properties:
        waveforms:
          anyOf:
          - {minLength: 1, type: string}
          - items: {minLength: 1, type: string}
            minItems: 1
            type: array
          description: A glob, a folder, or a list of them, with continuous or already cut recordings.
        components:
          description: Pairs of E, N, Z or of R, T, Z, the source's letter first. The first says whether the vertical
            or the horizontals are imaged.
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
        band_hz:
          description: The band that is kept.
          items: {exclusiveMinimum: 0, type: number}
          maxItems: 2
          minItems: 2
          type: array
        max_lag_s: {description: The longest lag. It must exceed the two-way time to the deepest depth., exclusiveMinimum: 0,
          type: number}
        method:
          description: '`correlation`, `coherence`, or `mdd` for multidimensional deconvolution. Default: `correlation`.'
          enum: [correlation, coherence, mdd]
          type: string
        window:
          description: '`coda` lies between P and S. `p` starts just before P, and is whitened and one-bit. Default:
            `coda`.'
          enum: [coda, p]
          type: string
        catalogue:
          anyOf:
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'A table or QuakeML. Default: none; traces that overlap in time are one event, used whole.'
        picks:
          anyOf:
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'A table of `station`, `phase`, `time` and optionally `event`. Default: the picks in the
            QuakeML.'
        distance_m:
          anyOf:
          - items: {minimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'Least and greatest distance of an epicentre from the array''s centre. Default: any.'
        magnitude:
          anyOf:
          - items: {type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'Least and greatest magnitude. Default: any.'
        travel_times:
          anyOf:
          - enum: [ak135, iasp91, prem]
            type: string
          - items:
              additionalProperties: false
              properties:
                top_m: {description: Depth of the layer's top below the datum., type: number}
                velocity_m_s: {description: The layer's wave speed., exclusiveMinimum: 0, type: number}
              required: [top_m, velocity_m_s]
              type: object
            minItems: 1
            type: array
          - {type: 'null'}
          description: 'For stations without picks: a TauP model, or layers of P speed. Default: `velocity.layers`,
            else `ak135`.'
        vp_vs: {description: 'P speed over S speed, for layers and for S times from P picks. Default: 1.73.', exclusiveMinimum: 1,
          type: number}
        window_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Length of a `p` window. Default: 2.5 times `max_lag_s`, and at least 7.5 longest periods.'
        before_p_s:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'A `p` window starts this long before the earliest P. Default: a fifteenth of its length.'
        after_p_s:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'A `coda` window starts this long after P. Default: the source''s duration, from its magnitude.'
        before_s_s:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'A `coda` window ends this long before S. Default: a tenth of the time from P to S.'
        rate_hz:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Sampling rate of the correlations. Default: a round rate of four times the band''s top.'
        channels:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
          description: 'Patterns such as `BH?` or `00.HH?`, best first. Default: the sensor with most data each
            day.'
        response:
          anyOf:
          - enum: [auto, none]
            type: string
          - {minLength: 1, type: string}
          description: '`auto` removes the responses in `stations` if it has any, and `none` removes none. A StationXML
            or RESP file supplies responses and orientations; if it holds one response, that serves the whole array.
            Default: `auto`.'
        normalisation:
          anyOf:
          - enum: [energy, maximum, one_bit, one-bit, onebit, none]
            type: string
          - {type: 'null'}
          description: 'Of each window: `energy`, `maximum`, `one_bit` or `none`. Default: `energy` for `coda`,
            `one_bit` for `p`.'
        whiten:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          description: 'Flatten each window''s spectrum first. Default: true for `p`, false for `coda`.'
        whiten_smoothing_hz:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'Width over which the spectrum is averaged to whiten; 0 keeps phase only. Default: one over
            twice `max_lag_s`.'
        fill_missing:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          description: 'Interpolate a missing trace from the stations to either side. Default: true for `coda`,
            false for `p`.'
        stabilisation: {description: 'For `coherence`: added to the product of two amplitude spectra, as a share
            of its peak. Default: 0.01.', exclusiveMinimum: 0, type: number}
        mdd:
          additionalProperties: false
          properties:
            solver:
              description: '`svd` truncates the singular values; `damped` is damped least squares. Default: `svd`.'
              enum: [svd, damped]
              type: string
            threshold: {description: 'Singular values under this share of each frequency''s largest are dropped
                or damped. Default: 0.1.', exclusiveMaximum: 1, exclusiveMinimum: 0, type: number}
            velocity_m_s:
              anyOf:
              - {minimum: 20, type: number}
              - {type: 'null'}
              description: 'Slope of the butterfly window. Default: `section.mute_velocity_m_s`, else the first
                breaks'' speed.'
          type: object
          description: Settings of the method `mdd`.
      required: [waveforms, components, band_hz, max_lag_s]
      type: object
    - {type: 'null'}
    description: Responses from recordings of earthquakes.
  correlations:
    anyOf:
    - additionalProperties: false
      description: Responses that are stacked already.
      properties:
        files:
          anyOf:
          - {minLength: 1, type: string}
          - items: {minLength: 1, type: string}
            minItems: 1
            type: array
          description: A correlations.nc, SAC pairs, or a NoisePy or MSNoise folder of stacks.
        components:
          description: 'The components to take; the first says whether the vertical or the horizontals are imaged.
            Default: all.'
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
        band_hz:
          anyOf:
          - items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: The band that the stacks hold, as the default for later stages.
        max_lag_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Cut the lags to this. Default: keep all.'
      required: [files]
      type: object
    - {type: 'null'}
    description: Responses that are stacked already.
  tomography:
    anyOf:
    - additionalProperties: false
      description: A velocity model from first-arrival picks, `tomography.nc`.
      properties:
        min_resolution: {description: 'A node is `resolved` where the resolution diagonal around it averages this.
            Default: 0.05.', maximum: 1, minimum: 0, type: number}
        basement_velocity_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The speed that marks the basement. Default: midway between the slow and the fast sampled
            ground.'
        sections:
          description: 'Vertical sections for the report. Default: the line, or the best sampled row and column.'
          items:
            additionalProperties: false
            properties:
              from_m:
                description: The start as x and y.
                items: {type: number}
                maxItems: 2
                minItems: 2
                type: array
              to_m:
                description: The end as x and y.
                items: {type: number}
                maxItems: 2
                minItems: 2
                type: array
            required: [from_m, to_m]
            type: object
          type: array
        picks: {description: 'A pick table, or a `.sgt` file of pyGIMLi.', minLength: 1, type: string}
        error_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The error of picks that have none, and of quality class 0. Default: 1 % of the median time.'
        quality_errors_s:
          description: 'The errors of quality classes 0, 1 and so on; later classes are not used. Default: `error_s`
            times 1, 2, 4 and 8.'
          items: {exclusiveMinimum: 0, type: number}
          type: array
        max_offset_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Picks at larger offsets are predicted but not inverted. Default: no limit.'
        datum_m:
          anyOf:
          - {type: number}
          - {type: 'null'}
          description: 'The elevation of depth zero. Default: the water level, or else the highest source or receiver.'
        surface:
          anyOf:
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'A table of `x_m, y_m, elevation_m` for the land surface or sea floor. Default: drawn through
            the instruments.'
        water:
          anyOf:
          - additionalProperties: false
            properties:
              velocity_m_s: {description: 'The speed of sound. Default: 1500.', exclusiveMinimum: 0, type: number}
              level_m: {description: 'The elevation of the water''s surface. Default: 0.', type: number}
            type: object
          - {type: 'null'}
          description: 'Water over the sea floor; `water: {}` is the sea. Default: none.'
        spacing_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Horizontal distance between nodes. Default: half the geometric mean of the source and receiver
            spacings.'
        depth_step_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Vertical distance between nodes. Default: a quarter of `spacing_m`, widening with depth.'
        max_depth_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The grid reaches this depth below the datum. Default: 1.3 times the deepest ray of the 1-D
            model.'
        start:
          description: 'Layers of the starting model, from the top down. Default: the 1-D model that fits the picks
            best.'
          items:
            additionalProperties: false
            properties:
              velocity_m_s: {description: The speed at the layer's top., exclusiveMinimum: 0, type: number}
              top_m:
                anyOf:
                - {type: number}
                - {type: 'null'}
                description: Depth of a flat top below the datum. The first layer starts at the surface.
              interface:
                anyOf:
                - {minLength: 1, type: string}
                - {type: 'null'}
                description: 'In place of `top_m`, a table of `x_m, y_m, elevation_m` on the layer''s top. Default:
                  none.'
              base_velocity_m_s:
                anyOf:
                - {exclusiveMinimum: 0, type: number}
                - {type: 'null'}
                description: 'The speed at the layer''s base. Default: that at its top.'
            required: [velocity_m_s]
            type: object
          type: array
        damping:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Weight of the model''s size and roughness against the misfit. Default: the likeliest, given
            the picks.'
        smoothing_nodes: {description: 'The distance, in nodes, within which roughness costs more than size; 0 is
            pure damping. Default: 20.', minimum: 0, type: number}
        iterations: {description: 'The most iterations; it stops sooner once converged. Default: 30.', minimum: 1,
          type: integer}
        max_step_percent: {description: 'The largest relative change of a node in one iteration. Default: 25.',
          exclusiveMinimum: 0, type: number}
        max_step_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The same as a speed. Default: no limit.'
        min_dws: {description: 'Nodes farther than two nodes from this much ray length, in node spacings, are held
            fixed. Default: 1.', minimum: 0, type: number}
        trade_off:
          description: 'Multiples of the damping for the trade-off curve; `[]` for none. Default: [0.25, 0.5, 2,
            4].'
          items: {exclusiveMinimum: 0, type: number}
          type: array
        checkerboards:
          description: 'Checkerboard tests; `[]` for none. Default: one, with the defaults below.'
          items:
            additionalProperties: false
            properties:
              size_m:
                anyOf:
                - items: {exclusiveMinimum: 0, type: number}
                  maxItems: 3
                  minItems: 3
                  type: array
                - {type: 'null'}
                description: 'A block''s size in x, y and depth. Default: a sixth of the longest offset, and half
                  as deep.'
              amplitude_percent: {description: 'The blocks'' anomaly. Default: 5.', exclusiveMinimum: 0, maximum: 50,
                type: number}
              top_m:
                anyOf:
                - {type: number}
                - {type: 'null'}
                description: 'Place one tier of blocks under this depth, to show leakage. Default: fill the grid.'
            type: object
          type: array
        characteristic_model: {description: 'Test the recovery of anomalies like those found, but in other places.
            Default: true.', type: boolean}
      required: [picks]
      type: object
    - {type: 'null'}
    description: A velocity model from first-arrival picks, `tomography.nc`.
  dispersion:
    anyOf:
    - additionalProperties: false
      description: Surface-wave dispersion and shear velocity, `dispersion.nc`.
      properties:
        frequencies_hz:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: 'The frequencies of the results. Default: 20, even in log frequency across the band.'
        velocity_range_m_s:
          anyOf:
          - items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'Limits on phase and group velocity. Default: half to twice what a wide search resolves.'
        min_amplitude: {description: 'The least height of a pair''s stacked envelopes for a group velocity. Default:
            0.5.', exclusiveMaximum: 1, minimum: 0, type: number}
        min_wavelengths: {description: 'The least distance, in wavelengths, for group and three-station measurements.
            Default: 1.', exclusiveMinimum: 0, type: number}
        min_segment_hz:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The least span of an unbroken group curve. Default: a quarter of its lowest frequency.'
        geometry:
          description: 'Local velocities along a `line` or as a `map`; `auto` goes by the array''s shape. Default:
            `auto`.'
          enum: [auto, line, map]
          type: string
        step_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Distance between the nodes of local velocities. Default: half the station spacing.'
        correlation_length_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The distance over which local velocities are expected to be alike. Default: the station
            spacing.'
        deviation:
          anyOf:
          - {exclusiveMinimum: 0, maximum: 1, type: number}
          - {type: 'null'}
          description: 'Expected relative rms of local slowness; less damps more. Default: fitted to the data.'
        max_pairs: {description: 'Of more pairs than this, the nearest and a random sample are used. Default: 6000.',
          minimum: 10, type: integer}
        shear:
          anyOf:
          - {const: none, type: string}
          - additionalProperties: false
            description: The search for layered models. Its default size is Hillers and Campillo's.
            properties:
              curves:
                description: 'The curves that are fitted together. Default: Rayleigh phase, or else Love phase.'
                items:
                  enum: [rayleigh_phase, rayleigh_group, love_phase, love_group]
                  type: string
                minItems: 1
                type: array
              layers: {description: 'Layers above the half-space. Default: 4.', maximum: 12, minimum: 1, type: integer}
              models: {description: 'Models tried at each location. Default: 2500.', minimum: 50, type: integer}
              keep:
                anyOf:
                - {minimum: 2, type: integer}
                - {type: 'null'}
                description: 'The best models, which give the mean and the spread. Default: a fifth of `models`.'
              vp_vs:
                description: 'Limits on the ratio of P to S velocity. Default: [1.6, 2.2].'
                items: {exclusiveMinimum: 0, type: number}
                maxItems: 2
                minItems: 2
                type: array
              max_locations: {description: 'The most locations that are inverted; nodes between are interpolated.
                  Default: 30.', minimum: 4, type: integer}
              jobs: {description: 'Parallel jobs that share the locations. Default: 4.', minimum: 1, type: integer}
            type: object
          description: 'The inversion for shear velocity, or `none`. Default: on.'
      type: object
    - {type: 'null'}
    description: Surface-wave dispersion and shear velocity, `dispersion.nc`.
  velocity:
    anyOf:
    - additionalProperties: false
      description: The model through which waves are focused.
      properties:
        layers:
          description: Flat layers from the top down, for the wave type that is imaged. Optional with `model`, under
            which they take over.
          items:
            additionalProperties: false
            properties:
              top_m: {description: Depth of the layer's top below the datum., type: number}
              velocity_m_s: {description: The layer's wave speed., exclusiveMinimum: 0, type: number}
            required: [top_m, velocity_m_s]
            type: object
          minItems: 1
          type: array
        datum_m:
          anyOf:
          - {type: number}
          - {type: 'null'}
          description: 'The elevation of depth zero. Default: the stations'' mean elevation.'
        shallow:
          anyOf:
          - {const: dispersion, type: string}
          - {type: 'null'}
          description: '`dispersion` replaces the layers by the inverted mean shear profile, as deep as that is
            resolved. Default: off.'
        model:
          anyOf:
          - enum: [tomography, dispersion]
            type: string
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'A 3-D model; `tomography`, `dispersion`, or a NetCDF file with `velocity(depth, y, x)`.
            Default: none.'
        model_ratio: {description: 'The 3-D model''s speeds are divided by this: 1.73 turns P into S. Default: 1.',
          exclusiveMinimum: 0, type: number}
      type: object
    - {type: 'null'}
    description: The model through which waves are focused.
  section:
    anyOf:
    - additionalProperties: false
      description: Reflection sections under lines of stations, `section.nc`.
      properties:
        mute_velocity_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Speed of the first breaks; they and all before them are muted. Default: measured on the
            correlations.'
        band_hz:
          anyOf:
          - items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'The band that is stacked. Default: that of the correlations, or where their spectrum is
            strong.'
        sides:
          description: 'Which lags to use: those of waves that travel `forward` to greater distance along the line,
            `backward`, or `both`. `auto` takes one side where its first breaks have over four times the other''s
            energy. Default: `auto`.'
          enum: [auto, both, forward, backward]
          type: string
        spiking:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          description: 'Deconvolve the virtual source''s wavelet. Default: true, but for `coherence` and `mdd`.'
        bin_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Distance between common midpoints. Default: half the median step between stations.'
        max_crossline_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Midpoints farther from the line are left out. Default: the Fresnel radius at half the longest
            lag.'
        moveout:
          description: 'Velocities of the stack: semblance `picks` near the model, or the `model` itself. Default:
            `picks`.'
          enum: [picks, model]
          type: string
        max_stretch: {description: 'Samples that moveout stretches by more than this share are muted. Default: 0.3.',
          exclusiveMinimum: 0, type: number}
        multiple_period_s:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'Period of the multiples that predictive deconvolution removes, or `none`. `auto` is the
            two-way time of the top layer in `velocity`, if the stack rings at it. Default: `auto`.'
        max_dip_deg: {description: 'Half-angle of the migration''s aperture, whose outer fifth is tapered. Default:
            60.', exclusiveMinimum: 0, maximum: 90, type: number}
        smoothing_m:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'The lateral wavelength that smoothing halves, or `none`. `auto` goes by generalised cross-validation.
            Default: `auto`.'
        min_fold: {description: 'Midpoints with fewer traces are masked. Default: 6.', minimum: 1, type: integer}
        component:
          anyOf:
          - enum: [ZZ, RR, TT, EE, NN]
            type: string
          - {type: 'null'}
          description: 'The component that is stacked. Default: the first of the correlations.'
        lines:
          additionalProperties:
            anyOf:
            - {type: string}
            - items: {type: string}
              minItems: 1
              type: array
          description: 'Each line''s name, with its stations as names or patterns such as `TN*`. Default: one line
            of all stations.'
          type: object
        segy: {description: 'Write the stack and the migrated section as SEG-Y too. Default: true.', type: boolean}
      type: object
    - {type: 'null'}
    description: Reflection sections under lines of stations, `section.nc`.
  image:
    anyOf:
    - additionalProperties: false
      description: The 3-D image, `image.nc`.
      properties:
        correction:
          anyOf:
          - enum: [auto, none, station_delays, class, local, shrinking, full_field, normalised, touma2021, touma2023]
            type: string
          - items:
              enum: [station_delays, class, local, shrinking, full_field, normalised, touma2021, touma2023]
              type: string
            type: array
          description: '`auto`, `none`, a paper''s chain by name, or a list of steps: see docs/correction.md. Default:
            `auto`.'
        local_window_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Side of the windows of the `local` step. Default: nine resolution cells.'
        false_alarm_rate: {description: 'The chance that a voxel of pure noise is `trusted`. Default: 0.0001.',
          exclusiveMaximum: 1, exclusiveMinimum: 0, type: number}
        x_m:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: 'Image points along east. Default: the array''s extent, at about half a wavelength.'
        y_m:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: 'Image points along north. Default: as for `x_m`.'
        band_hz:
          anyOf:
          - items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'The band that is imaged. Default: the source''s band.'
        mute_velocity_m_s:
          anyOf:
          - {const: none, type: string}
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Lags before distance over this speed are muted, or `none`. Default: 0.9 times the top layer''s
            speed, or with `statics: auto` the direct wave''s if that is slower.'
        taper_band: {description: 'Weigh the band with a Hann window. Default: true.', type: boolean}
        near_diagonal_mask: {description: 'Fade out pairs closer than a wavelength. Default: false.', type: boolean}
        component:
          description: 'One that the stacks hold or can be turned to. If the first stored component is horizontal,
            `auto` is TT, or else the sum of EE and NN; otherwise it is that first one. Default: `auto`.'
          enum: [auto, EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
          type: string
        depths_m:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: The depths to image, below the datum.
        statics:
          anyOf:
          - enum: [auto, none, surface_waves]
            type: string
          - additionalProperties: false
            properties:
              guide_depths_m:
                anyOf:
                - additionalProperties: false
                  description: Evenly spaced values, with both ends included.
                  properties:
                    start: {type: number}
                    stop: {type: number}
                    step: {exclusiveMinimum: 0, type: number}
                  required: [start, stop, step]
                  type: object
                - items: {type: number}
                  minItems: 1
                  type: array
                description: Depths with bright echoes, on which the delays are fitted.
            required: [guide_depths_m]
            type: object
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'Station delays for all depths: `auto`, `none`, `surface_waves`, guide depths, or a table.
            `auto` and `surface_waves` also weigh the traces against clutter. Default: `auto`, or `none` with `correction:
            none`.'
        propagator:
          description: '`phase_shift` through the layers, or the `homogeneous` Green''s function. Default: `phase_shift`.'
          enum: [phase_shift, homogeneous]
          type: string
        keep_focused: {description: 'Keep `focused/`. Without it, a new correction redatums again. Default: true.',
          type: boolean}
      required: [depths_m]
      type: object
    - {type: 'null'}
    description: The 3-D image, `image.nc`.
  velocity_scan:
    anyOf:
    - additionalProperties: false
      description: Focusing quality against trial velocity and echo time, `velocity_scan.nc`.
      properties:
        velocities_m_s:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: 'Trial velocities. Default: 0.7 to 1.6 times the top layer''s, in steps of 3 %.'
        times_s:
          anyOf:
          - additionalProperties: false
            description: Evenly spaced values, with both ends included.
            properties:
              start: {type: number}
              stop: {type: number}
              step: {exclusiveMinimum: 0, type: number}
            required: [start, stop, step]
            type: object
          - items: {type: number}
            minItems: 1
            type: array
          description: 'Two-way echo times. Default: those of `image.depths_m`, at most eight.'
      type: object
    - {type: 'null'}
    description: Focusing quality against trial velocity and echo time, `velocity_scan.nc`.
  report:
    additionalProperties: false
    description: What the report draws on top of the image.
    properties:
      faults:
        anyOf:
        - {minLength: 1, type: string}
        - {type: 'null'}
        description: 'Fault traces as GeoJSON, in degrees or metres as the stations are. Default: none.'
      hypocentres:
        anyOf:
        - {minLength: 1, type: string}
        - {type: 'null'}
        description: 'An earthquake catalogue, as a table or QuakeML. Default: none.'
      truth:
        anyOf:
        - {minLength: 1, type: string}
        - {type: 'null'}
        description: A NetCDF file with `reflectivity(depth, y, x)` to show beside the image, as the demo does.
    type: object
required: [output]
type: object
