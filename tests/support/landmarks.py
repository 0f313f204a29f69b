"""What the survey of tests/report holds, and where."""

from noiselens.base.layers import Layer

PROJECTION = "+proj=aeqd +lat_0=40.7000 +lon_0=30.2000 +datum=WGS84 +units=m"
LAYERS = (Layer(0, 2500), Layer(1500, 3200))
BODY_M = (-2000, -1000, 6000)  # the brightest
FAULT_M = ((0, -4000), (2000, 0), (4000, 4000))
QUAKE_M = (-3000, 2000, 8000)
MARKUP = "</script><img src=x onerror=window.ran=1>"
