# Written by `make reference`, from each stage's settings.
$schema: https://json-schema.org/draft/2020-12/schema
additionalProperties: false
description: A noiselens config. Each section that is present turns its output on.
properties:
  output: {minLength: 1, type: string, description: The folder for the results.}
  stations:
    anyOf:
    - {minLength: 1, type: string}
    - {type: 'null'}
    description: A station table, StationXML, FDSN text or KML. Optional where the files' headers hold coordinates.
  project:
    anyOf:
    - additionalProperties: false
      description: With this section, relative paths start at the config's folder, which can then be moved or copied.
      properties:
        data:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
          description: 'The folder that a path means by `data/`, or several, of which the first that exists is taken.
            Default: `data` in the project.'
        folder: {type: string, description: 'Where the paths start, from the config''s folder. Default: `.`.'}
      type: object
    - {type: 'null'}
    description: With this section, relative paths start at the config's folder, which can then be moved or copied.
  noise:
    anyOf:
    - additionalProperties: false
      description: Responses from continuous recordings of ambient noise.
      properties:
        components:
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
          description: Pairs of E, N, Z or of R, T, Z, the source's letter first. The first says whether the vertical
            or the horizontals are imaged.
        band_hz:
          items: {exclusiveMinimum: 0, type: number}
          maxItems: 2
          minItems: 2
          type: array
          description: The band that is whitened and kept.
        max_lag_s: {exclusiveMinimum: 0, type: number, description: The longest lag. It must exceed the two-way
            time to the deepest depth.}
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
              service: {type: string, description: 'A data centre as ObsPy names it, or a base URL.'}
              network: {type: string, description: Network codes; commas and wildcards as in FDSN requests.}
              start: {type: string, description: 'The first UTC day, as YYYY-MM-DD.'}
              end: {type: string, description: 'The last UTC day, included.'}
              station: {type: string, description: 'Station codes. Default: all.'}
              location: {type: string, description: 'Location codes. Default: all.'}
              channel: {type: string, description: 'Channel codes. Default: high-gain seismometers and geophones.'}
              attempts: {minimum: 1, type: integer, description: 'Tries for each request. Default: `5`.'}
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
          description: '`auto` removes the responses in `stations` if it has any, and `none` removes none. Or a
            file or folder of StationXML, RESP or SACPZ; if it holds one response, that serves the whole array.
            Default: `auto`.'
        normalisation:
          enum: [none, clip, one_bit, one-bit, onebit, running_mean, running-mean]
          type: string
          description: 'In time: `none`, `clip`, `one_bit` or `running_mean`. Default: `none`.'
        clip_sigma: {exclusiveMinimum: 0, type: number, description: 'Level for `clip`, in robust standard deviations.
            Default: `3.0`.'}
        running_mean_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Width for `running_mean`. Default: half the longest period.'
        whiten: {type: boolean, description: 'Flatten each window''s spectrum. Default: `true`.'}
        whiten_smoothing_hz:
          anyOf:
          - {minimum: 0, type: number}
          - {type: 'null'}
          description: 'Width over which the spectrum is averaged to whiten; 0 keeps phase only. Default: one over
            twice `max_lag_s`.'
        max_gap_fraction: {maximum: 0.9, minimum: 0, type: number, description: 'A window with more than this missing
            is rejected. Default: `0.1`.'}
        max_rms_ratio: {exclusiveMinimum: 1, type: number, description: 'A window this much louder in the band than
            the day''s median is rejected. Default: `10.0`.'}
        stack:
          enum: [linear, phase_weighted, phase-weighted, pws, robust]
          type: string
          description: '`linear`, `phase_weighted` or `robust`. Default: `linear`.'
        keep_daily: {type: boolean, description: 'Keep `daily/`. Without it, days are added up as they finish, unless
            the stack is `robust`, and a day added later has all days processed again. Default: `true`.'}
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
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
          description: As `noise.components`.
        band_hz:
          items: {exclusiveMinimum: 0, type: number}
          maxItems: 2
          minItems: 2
          type: array
          description: The band that is kept.
        max_lag_s: {exclusiveMinimum: 0, type: number, description: As `noise.max_lag_s`.}
        method:
          enum: [correlation, coherence, mdd]
          type: string
          description: '`correlation`, `coherence`, or `mdd` for multidimensional deconvolution. Default: `correlation`.'
        window:
          enum: [coda, p]
          type: string
          description: '`coda` lies between P and S. `p` starts just before P, and is whitened and one-bit. Default:
            `coda`.'
        catalogue:
          anyOf:
          - {const: none, type: string}
          - {minLength: 1, type: string}
          - {type: 'null'}
          description: 'A table or QuakeML. With `none`, traces that overlap in time are one event, used whole.
            Default: the events in SAC headers, else `none`.'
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
                top_m: {type: number, description: Depth of the layer's top below the datum.}
                velocity_m_s: {exclusiveMinimum: 0, type: number, description: The layer's wave speed.}
              required: [top_m, velocity_m_s]
              type: object
            minItems: 1
            type: array
          - {type: 'null'}
          description: 'For stations without picks: a TauP model, or layers of P speed. Default: `velocity.layers`,
            else `ak135`, which also times what is too far or too deep for layers.'
        vp_vs: {exclusiveMinimum: 1, type: number, description: 'P speed over S speed, for layers and for S times
            from P picks. Default: `1.73`.'}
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
          description: As `noise.rate_hz`.
        channels:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
          description: As `noise.channels`.
        response:
          anyOf:
          - enum: [auto, none]
            type: string
          - {minLength: 1, type: string}
          description: 'As `noise.response`. Default: `auto`.'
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
          description: As `noise.whiten_smoothing_hz`.
        fill_missing:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          description: 'Interpolate a missing trace from the stations to either side. Default: true for `coda`,
            false for `p`.'
        stabilisation: {exclusiveMinimum: 0, type: number, description: 'For `coherence`: added to the product of
            two amplitude spectra, as a share of its peak. Default: `0.01`.'}
        mdd:
          additionalProperties: false
          properties:
            solver:
              enum: [svd, damped]
              type: string
              description: '`svd` truncates the singular values; `damped` is damped least squares. Default: `svd`.'
            threshold: {exclusiveMaximum: 1, exclusiveMinimum: 0, type: number, description: 'Singular values under
                this share of each frequency''s largest are dropped or damped. Default: `0.1`.'}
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
  shots:
    anyOf:
    - additionalProperties: false
      description: Active-source records, each a measured response.
      properties:
        files:
          anyOf:
          - {minLength: 1, type: string}
          - items: {minLength: 1, type: string}
            minItems: 1
            type: array
          description: 'SEG-Y, SU or SEG-2 files, of one shot each or of many: a glob, a folder, or a list of them.'
        band_hz:
          items: {exclusiveMinimum: 0, type: number}
          maxItems: 2
          minItems: 2
          type: array
          description: The band that is kept.
        max_lag_s: {exclusiveMinimum: 0, type: number, description: The time after each shot that is kept.}
        geometry:
          anyOf:
          - {minLength: 1, type: string}
          - items: {minLength: 1, type: string}
            minItems: 1
            type: array
          description: 'Tables of positions, shot depths, uphole times and delays by file, record or channel, which
            override the headers: see docs/shots.md. Default: the headers alone.'
        length_unit:
          anyOf:
          - enum: [m, ft]
            type: string
          - {type: 'null'}
          description: 'The unit of the lengths in the headers. Default: what each file says, or metres. SU cannot
            say.'
        uphole_velocity_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The speed above buried shots that have no uphole time. Default: that above the other shots,
            or else the top layer''s, or else the first breaks''.'
      required: [files, band_hz, max_lag_s]
      type: object
    - {type: 'null'}
    description: Active-source records, each a measured response.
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
          items:
            enum: [EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
            type: string
          minItems: 1
          type: array
          description: 'The components to take; the first says whether the vertical or the horizontals are imaged.
            Default: all.'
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
  station_faults:
    anyOf:
    - additionalProperties: false
      description: 'What is done about sensors with a wrong clock, polarity or heading. Noise and imported stacks
        are

        checked for them without this section too.'
      properties:
        action:
          enum: [correct, drop, warn, none]
          type: string
          description: '`correct` the fault, `drop` the station on those days, only `warn`, or `none` to look for
            no faults. Default: `correct`.'
        sound:
          anyOf:
          - {type: string}
          - items: {type: string}
            minItems: 1
            type: array
          description: 'Stations that are taken as they are, whatever their correlations show. Default: none.'
      type: object
    - {type: 'null'}
    description: "What is done about sensors with a wrong clock, polarity or heading. Noise and imported stacks\
      \ are\n    checked for them without this section too."
  tomography:
    anyOf:
    - additionalProperties: false
      description: A velocity model from first-arrival picks, `tomography.nc`.
      properties:
        min_resolution: {maximum: 1, minimum: 0, type: number, description: 'A node is `resolved` where the resolution
            diagonal around it averages this. Default: `0.05`.'}
        basement_velocity_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The speed that marks the basement. Default: midway between the slow and the fast sampled
            ground.'
        sections:
          items:
            additionalProperties: false
            properties:
              from_m:
                items: {type: number}
                maxItems: 2
                minItems: 2
                type: array
                description: The start as x and y.
              to_m:
                items: {type: number}
                maxItems: 2
                minItems: 2
                type: array
                description: The end as x and y.
            required: [from_m, to_m]
            type: object
          type: array
          description: 'Vertical sections for the report. Default: the line, or the best sampled row and column.'
        picks: {minLength: 1, type: string, description: 'A pick table, or a `.sgt` file of pyGIMLi.'}
        error_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The error of picks that have none, and of quality class 0. Default: 1 % of the median time.'
        quality_errors_s:
          items: {exclusiveMinimum: 0, type: number}
          type: array
          description: 'The errors of quality classes 0, 1 and so on; later classes are not used. Default: `error_s`
            times 1, 2, 4 and 8.'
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
              velocity_m_s: {exclusiveMinimum: 0, type: number, description: 'The speed of sound. Default: `1500.0`.'}
              level_m: {type: number, description: 'The elevation of the water''s surface. Default: `0.0`.'}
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
          items:
            additionalProperties: false
            properties:
              velocity_m_s: {exclusiveMinimum: 0, type: number, description: The speed at the layer's top.}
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
          description: 'Layers of the starting model, from the top down. Default: the 1-D model that fits the picks
            best.'
        damping:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Weight of the model''s size and roughness against the misfit. Default: the likeliest, given
            the picks.'
        smoothing_nodes: {minimum: 0, type: number, description: 'The distance, in nodes, within which roughness
            costs more than size; 0 is pure damping. Default: `20.0`.'}
        smoothing_by_volume: {type: boolean, description: 'Weigh roughness by the ground between the nodes, where
            they part with depth; false weighs all nodes alike. Default: `true`.'}
        surface_roughness:
          anyOf:
          - {maximum: 30.0, minimum: 1, type: number}
          - {type: 'null'}
          description: 'How many times rougher than the ground below its weathered top may be, on land. Default:
            the likeliest, given the picks.'
        iterations: {minimum: 1, type: integer, description: 'The most iterations; it stops sooner once converged.
            Default: `30`.'}
        max_step_percent: {exclusiveMinimum: 0, type: number, description: 'The largest relative change of a node
            in one iteration. Default: `25.0`.'}
        max_step_m_s:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The same as a speed. Default: no limit.'
        min_dws: {minimum: 0, type: number, description: 'Nodes farther than two nodes from this much ray length,
            in node spacings, are held fixed. Default: `1.0`.'}
        trade_off:
          items: {exclusiveMinimum: 0, type: number}
          type: array
          description: 'Multiples of the damping for the trade-off curve; `[]` for none. Default: `[0.25, 0.5, 2.0,
            4.0]`.'
        checkerboards:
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
                description: 'A block''s size in x, y and depth. Default: the smallest that the rays resolve.'
              amplitude_percent:
                anyOf:
                - {exclusiveMinimum: 0, maximum: 50, type: number}
                - {type: 'null'}
                description: 'The blocks'' anomaly. Default: 5 with a `size_m`; else the median of those found,
                  from 5 to 25.'
              top_m:
                anyOf:
                - {type: number}
                - {type: 'null'}
                description: 'Place one tier of blocks under this depth, to show leakage. Default: fill the grid.'
            type: object
          type: array
          description: 'Checkerboard tests; `[]` for none. Default: one, with the defaults below.'
        characteristic_model: {type: boolean, description: 'Test the recovery of anomalies like those found, but
            in other places. Default: `true`.'}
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
        min_amplitude: {exclusiveMaximum: 1, minimum: 0, type: number, description: 'The least height of a pair''s
            stacked envelopes for a group velocity. Default: `0.5`.'}
        min_wavelengths: {exclusiveMinimum: 0, type: number, description: 'The least distance, in wavelengths, for
            group and three-station measurements. Default: `1.0`.'}
        min_segment_hz:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'The least span of an unbroken group curve. Default: a quarter of its lowest frequency.'
        geometry:
          enum: [auto, line, map]
          type: string
          description: 'Local velocities along a `line` or as a `map`; `auto` goes by the array''s shape. Default:
            `auto`.'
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
        max_pairs: {minimum: 10, type: integer, description: 'Of more pairs than this, the nearest and a random
            sample are used. Default: `6000`.'}
        shear:
          anyOf:
          - {const: none, type: string}
          - additionalProperties: false
            description: The search for layered models. Its default size is Hillers and Campillo's.
            properties:
              curves:
                items:
                  enum: [rayleigh_phase, rayleigh_group, love_phase, love_group]
                  type: string
                minItems: 1
                type: array
                description: 'The curves that are fitted together. Default: Rayleigh phase, or else Love phase.'
              layers: {maximum: 12, minimum: 1, type: integer, description: 'Layers above the half-space. Default:
                  `4`.'}
              models: {minimum: 50, type: integer, description: 'Models tried at each location. Default: `2500`.'}
              keep:
                anyOf:
                - {minimum: 2, type: integer}
                - {type: 'null'}
                description: 'The best models, which give the mean and the spread. Default: a fifth of `models`.'
              prefer_rising: {type: boolean, description: 'Of two models that fit, rank first the one with no slow
                  layer under a faster one. That smears a real slow layer; false ranks by misfit alone, as the paper
                  does. Default: `true`.'}
              vp_vs:
                items: {exclusiveMinimum: 0, type: number}
                maxItems: 2
                minItems: 2
                type: array
                description: 'Limits on the ratio of P to S velocity. Default: `[1.6, 2.2]`.'
              max_locations: {minimum: 4, type: integer, description: 'The most locations that are inverted; nodes
                  between are interpolated. Default: `30`.'}
              jobs: {minimum: 1, type: integer, description: 'Parallel jobs that share the locations. Default: `4`.'}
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
          items:
            additionalProperties: false
            properties:
              top_m: {type: number, description: Depth of the layer's top below the datum.}
              velocity_m_s: {exclusiveMinimum: 0, type: number, description: The layer's wave speed.}
            required: [top_m, velocity_m_s]
            type: object
          minItems: 1
          type: array
          description: Flat layers from the top down, for the wave type that is imaged. Optional with `model`, under
            which they take over.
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
        model_ratio: {exclusiveMinimum: 0, type: number, description: 'The 3-D model''s speeds are divided by this:
            1.73 turns P into S. Default: `1.0`.'}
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
          enum: [auto, both, forward, backward]
          type: string
          description: 'Which lags to use: those of waves that travel `forward` to greater distance along the line,
            `backward`, or `both`. `auto` takes one side where its first breaks have over four times the other''s
            energy. Default: `auto`.'
        spiking:
          anyOf:
          - {type: boolean}
          - {type: 'null'}
          description: 'Deconvolve the virtual source''s wavelet. Default: true, but for `coherence` and `mdd`.'
        gain_window_s:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'Window of the automatic gain control, or `none`. `auto` is twenty inverse bandwidths for
            shot records, and none for correlations. Default: `auto`.'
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
          enum: [picks, model]
          type: string
          description: 'Velocities of the stack: semblance `picks` near the model, or the `model` itself. Default:
            `picks`.'
        max_stretch: {exclusiveMinimum: 0, type: number, description: 'Samples that moveout stretches by more than
            this share are muted. Default: `0.3`.'}
        multiple_period_s:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'Period of the multiples that predictive deconvolution removes, or `none`. `auto` is the
            two-way time of the top layer in `velocity`, if the stack rings at it. Default: `auto`.'
        max_dip_deg: {exclusiveMinimum: 0, maximum: 90, type: number, description: 'Half-angle of the migration''s
            aperture, whose outer fifth is tapered. Default: `60.0`.'}
        smoothing_m:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'The lateral wavelength that smoothing halves, or `none`. `auto` goes by generalised cross-validation.
            Default: `auto`.'
        min_fold: {minimum: 1, type: integer, description: 'Midpoints with fewer traces are masked. Default: `6`.'}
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
          type: object
          description: 'Each line''s name, with its stations as names or patterns such as `TN*`. Default: one line
            of all stations.'
        segy: {type: boolean, description: 'Write the stack and the migrated section as SEG-Y too. Default: `true`.'}
      type: object
    - {type: 'null'}
    description: Reflection sections under lines of stations, `section.nc`.
  zero_offset:
    anyOf:
    - additionalProperties: false
      description: Each station's own echoes, `zero_offset.nc`. One station is enough.
      properties:
        search_s:
          anyOf:
          - items: {exclusiveMinimum: 0, type: number}
            maxItems: 2
            minItems: 2
            type: array
          - {type: 'null'}
          description: 'The two-way times between which the strongest echo is sought. Default: from the earliest
            that the band resolves to the longest lag.'
      type: object
    - {type: 'null'}
    description: Each station's own echoes, `zero_offset.nc`. One station is enough.
  image:
    anyOf:
    - additionalProperties: false
      description: The 3-D image, `image.nc`.
      properties:
        correction:
          anyOf:
          - enum: [auto, none, station_delays, class, wave_delays, local, shrinking, full_field, normalised, touma2021,
              touma2023]
            type: string
          - items:
              enum: [station_delays, class, wave_delays, local, shrinking, full_field, normalised, touma2021, touma2023]
              type: string
            type: array
          description: '`auto`, `none`, a paper''s chain by name, or a list of steps: see docs/correction.md. Default:
            `auto`.'
        local_window_m:
          anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
          description: 'Side of the windows of the `local` step. Default: nine resolution cells.'
        false_alarm_rate: {exclusiveMaximum: 1, exclusiveMinimum: 0, type: number, description: 'The chance that
            a voxel of pure noise is `trusted`. Default: `0.0001`.'}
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
          description: 'Image points along east. Default: the stations'' extent, in steps of half the top layer''s
            wavelength or a sixteenth of the array if that is less, but coarser where that would pass 2,500 points.
            Without `x_m` and `y_m`, a line of stations gets one row of points that follows it.'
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
        taper_band: {type: boolean, description: 'Weigh the band with a Hann window. Default: `true`.'}
        near_diagonal_mask: {type: boolean, description: 'Fade out pairs closer than a wavelength. Default: `false`.'}
        component:
          enum: [auto, EE, EN, EZ, NE, NN, NZ, ZE, ZN, ZZ, RR, RT, RZ, TR, TT, TZ, ZR, ZT]
          type: string
          description: 'One that the stacks hold or can be turned to. If the first stored component is horizontal,
            `auto` is TT, or else the sum of EE and NN; otherwise it is that first one. Default: `auto`.'
        gain_window_s:
          anyOf:
          - enum: [auto, none]
            type: string
          - {exclusiveMinimum: 0, type: number}
          description: 'Window of the automatic gain control, which takes the place of the weights against clutter,
            or `none`. `auto` is twenty inverse bandwidths for shot records, and none for correlations. Default:
            `auto`.'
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
          description: 'Station delays for all depths: `auto`, `none`, `surface_waves`, depths with bright echoes
            to fit them on, or a table. `auto` and `surface_waves` also turn down surface waves. Default: `auto`,
            or `none` with `correction: none`.'
        propagator:
          enum: [phase_shift, homogeneous]
          type: string
          description: '`phase_shift` through the layers, or the `homogeneous` Green''s function. Default: `phase_shift`.'
        tile_side:
          anyOf:
          - enum: [auto, none]
            type: string
          - {minimum: 8, type: integer}
          description: 'A wide image is focused and corrected in overlapping tiles with this many points a side.
            `auto` is 49, for more than 4,096 points a depth. `none` keeps one matrix, which grows with the square
            of the points. Default: `auto`.'
        keep_focused: {type: boolean, description: 'Keep `focused/`. Without it, a new correction redatums again.
            Default: `true`.'}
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
  findings:
    anyOf:
    - additionalProperties: false
      description: '`findings.csv` and `horizons.nc`, which every image gets, with or without this section.'
      properties:
        velocity_error: {exclusiveMaximum: 1, minimum: 0, type: number, description: 'How far the mean velocity
            above a finding may be off, as a standard error: 0.03 is 3 %. Default: `0.03`.'}
      type: object
    - {type: 'null'}
    description: '`findings.csv` and `horizons.nc`, which every image gets, with or without this section.'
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
