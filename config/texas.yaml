# A land reflection line in East Texas: 18 dynamite shots into 33 receivers. The data are from Mousa &
# Al-Shuhail (2011), doi:10.2200/S00384ED1V01Y201109SPR010, under CC BY 4.0. They are not included:
# docs/shots.md says where they are, and describes the results.
output: results/texas

shots:
  files: texas/line.sgy    # its headers give the positions in feet, the shots' depths and the uphole times
  band_hz: [15, 60]
  max_lag_s: 3

# Interval speeds by Dix's formula from the stacking speeds of five reflectors. No well confirms them.
velocity:
  layers:
    - {top_m: 0, velocity_m_s: 1890}
    - {top_m: 640, velocity_m_s: 2620}
    - {top_m: 940, velocity_m_s: 2950}
    - {top_m: 1590, velocity_m_s: 2800}
    - {top_m: 2110, velocity_m_s: 3610}

section: {}

image:
  depths_m: {start: 400, stop: 3000, step: 25}    # about half a pulse apart, so that no reflector is missed
