"""The colours that the explorer, the report and the figures for print share."""

import matplotlib
import numpy as np
from matplotlib.colors import LinearSegmentedColormap

# From paper white to deep purple, ever darker, so that it also prints in grey.
INTENSITY = LinearSegmentedColormap.from_list(
    "noiselens", [(1, 1, 1, 1), *matplotlib.colormaps["magma"](np.linspace(0.97, 0.22, 9))]
)
FADED = 0.22  # the opacity of what is in doubt
FINDING, FAULT, QUAKE = "#00b0cc", "#12a347", "#2456d6"
