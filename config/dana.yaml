# The set-up of Touma et al. (2023): the Dense Array for North Anatolia, 73 stations for 18 months.
# Data: DANA (2012), FDSN network YH. This config has not been run on the original recordings.
# The paper names neither the network code nor the channels: check both with the data centre.
output: results/dana

noise:
  download: {service: EARTHSCOPE, network: YH, channel: "BH?,HH?", start: 2012-05-01, end: 2013-10-31}
  components: [EE]      # mostly shear waves, reflected at depth
  band_hz: [0.1, 0.5]
  max_lag_s: 35
  window_s: 3600

velocity:               # the paper's table I
  layers:
    - {top_m: 0, velocity_m_s: 1700}
    - {top_m: 1000, velocity_m_s: 2500}
    - {top_m: 3500, velocity_m_s: 3200}
    - {top_m: 14000, velocity_m_s: 3500}
    - {top_m: 26000, velocity_m_s: 3600}
    - {top_m: 40000, velocity_m_s: 4300}

image:
  depths_m: {start: 5000, stop: 60000, step: 1000}
  x_m: {start: -30000, stop: 30000, step: 2000}    # the paper's step, half a wavelength
  y_m: {start: -44000, stop: 44000, step: 2000}
  # The paper's processing. Remove these five lines for the defaults, which are safer.
  statics: none
  correction: touma2023
  local_window_m: 55000
  mute_velocity_m_s: none
  taper_band: false
