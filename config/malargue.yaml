# The set-up of Nishitsuji et al. (2016): the P coda of local earthquakes on two lines at Malargüe.
# The recordings are not included. docs/events.md and docs/sections.md describe the results.
output: results/malargue
stations: malargue/stations.xml    # with responses, which are removed

events:
  waveforms: "malargue/waveforms/**/*.mseed"
  catalogue: malargue/earthquakes.xml
  distance_m: [222000, 667000]     # 2 to 6 degrees
  window: coda
  travel_times: ak135
  components: [ZZ]
  band_hz: [1, 5]
  rate_hz: 20
  max_lag_s: 20
  normalisation: energy
  method: mdd                      # the paper's choice; the report shows correlation and coherence beside it
  mdd: {solver: svd, threshold: 0.1}

# The paper uses the regional model of Farías et al. (2010), and does not list it. These stand in for it.
velocity:
  layers:
    - {top_m: 0, velocity_m_s: 5800}
    - {top_m: 20000, velocity_m_s: 6500}
    - {top_m: 35000, velocity_m_s: 8040}

section:
  lines: {TN: "TN*", TE: "TE*"}
  mute_velocity_m_s: 3400
  moveout: model                   # the paper only checks its model against the semblance
  multiple_period_s: none          # give the basement's two-way time, which the paper does not list
  min_fold: 6
