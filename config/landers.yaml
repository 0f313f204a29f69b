# The set-up of Hillers and Campillo (2018): aftershocks on 22 stations across the Landers rupture.
# The recordings are not included. docs/surface-waves.md describes the results.
output: results/landers
stations: landers/stations.csv

events:
  waveforms: "landers/waveforms/**/*.mseed"
  catalogue: landers/aftershocks.csv
  window: p                     # whitened, then one-bit
  window_s: 15
  before_p_s: 1
  rate_hz: 100
  components: [ZZ, ZR, RZ, RR, TT]
  band_hz: [0.5, 20]
  max_lag_s: 6

dispersion:
  frequencies_hz: {start: 1.8, stop: 5.8, step: 0.05}
  step_m: 5
  velocity_range_m_s: [150, 2500]
  min_amplitude: 0.5
  min_wavelengths: 1
  min_segment_hz: 1
  shear:
    curves: [rayleigh_group]    # the paper's first choice; it also inverts love_group and rayleigh_phase
    layers: 4
    models: 2500
    keep: 500
    prefer_rising: false        # slow layers at depth cost nothing
    max_locations: 40           # 20 m apart, as the closest stations are; 160 inverts every node
