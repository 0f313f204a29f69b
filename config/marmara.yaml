# The set-up of Bayrakci et al. (2013): air-gun shots to sea-floor receivers in the Sea of Marmara.
# The survey's data are not included. docs/tomography.md describes the four tables.
output: results/marmara

tomography:
  picks: marmara/picks.csv
  quality_errors_s: [0.0125, 0.025, 0.05, 0.1]    # the paper gives those of classes 1 to 3
  max_offset_m: 80000
  surface: marmara/bathymetry.csv
  water: {velocity_m_s: 1500}

  spacing_m: 6000
  depth_step_m: 2000
  max_depth_m: 26000
  start:
    - {velocity_m_s: 1600, base_velocity_m_s: 3900}
    - {interface: marmara/prekinematic_basement.csv, velocity_m_s: 4500, base_velocity_m_s: 4900}
    - {interface: marmara/crystalline_basement.csv, velocity_m_s: 5700, base_velocity_m_s: 7000}

  smoothing_nodes: 0    # damping alone
  max_step_m_s: 250

  basement_velocity_m_s: 4200
  checkerboards:
    - {size_m: [12000, 12000, 6000], amplitude_percent: 5, top_m: 1000}
    - {size_m: [12000, 12000, 6000], amplitude_percent: 10, top_m: 1000}
    - {size_m: [6000, 6000, 6000], amplitude_percent: 5, top_m: 1000}
