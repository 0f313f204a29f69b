# The set-up of Touma et al. (2021): 1,108 vertical nodes on the Clark branch of the San Jacinto fault.
# Data: Ben-Zion et al. (2015), FDSN network ZG. This config has not been run on the original recordings.
# They are several terabytes, and nodal data may be served apart from a data centre's main archive: if the
# service has none, fetch them yourself, and replace `download` by `waveforms` and `stations`.
output: results/san-jacinto

noise:
  download: {service: EARTHSCOPE, network: ZG, channel: "??Z", start: 2014-05-07, end: 2014-06-13}
  components: [ZZ]
  band_hz: [10, 20]
  max_lag_s: 5
  rate_hz: 50           # enough for the band, and it sets the size of every stack

velocity:
  layers: [{top_m: 0, velocity_m_s: 1500}]

image:
  depths_m: {start: 400, stop: 3600, step: 50}
  # Half a wavelength, over a field far wider than the array: at 3.6 km the paper's raw focus is 1,200 m wide.
  x_m: {start: -1500, stop: 1500, step: 50}
  y_m: {start: -1500, stop: 1500, step: 50}
  # The paper's processing. Remove these six lines for the defaults, which are safer.
  statics: none
  propagator: homogeneous
  near_diagonal_mask: true
  correction: touma2021
  mute_velocity_m_s: none
  taper_band: false

velocity_scan: {}
