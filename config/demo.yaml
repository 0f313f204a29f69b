# The demo. `noiselens demo` (or `make demo`) generates the survey that this names, and runs it.
output: results/demo
stations: results/demo/survey/stations.csv

noise:
  waveforms: results/demo/survey/waveforms
  components: [ZZ]
  band_hz: [0.3, 1.2]
  max_lag_s: 15

velocity:
  layers: [{top_m: 0, velocity_m_s: 2500}, {top_m: 1500, velocity_m_s: 3200}]

image:
  depths_m: {start: 4000, stop: 16000, step: 1000}
  x_m: {start: -8250, stop: 8250, step: 750}
  y_m: {start: -6750, stop: 6750, step: 750}

report:
  truth: results/demo/survey/truth.nc
