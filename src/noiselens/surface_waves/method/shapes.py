"""How a diffuse surface-wave field correlates with distance (Aki 1957; Haney et al. 2012).

    component    Rayleigh     Love
    ZZ           J0           0
    ZR, RZ       -+ J1        0
    RR           J0 - J2      J0 + J2
    TT           J0 + J2      J0 - J2

The argument is wavenumber times distance. A horizontal component that was not rotated
averages to J0 over azimuth, for either wave.
"""

import numpy as np
from scipy import special

from noiselens.base.numerics.arrays import Floats


def along_motion(kr: Floats) -> Floats:
    """J0 - J2: the component on which the wave moves in the far field."""
    return np.asarray(2 * special.j0(kr) - across_motion(kr))


def across_motion(kr: Floats) -> Floats:
    """J0 + J2 = 2 J1 / kr: the other horizontal component, which only the near field reaches."""
    safe = np.maximum(kr, 1e-9)
    return np.asarray(2 * special.j1(safe) / safe)


def focal_shape(component: str, kind: str, kr: Floats) -> Floats:
    """Zero-lag correlation of a "rayleigh" or "love" wave on a component, up to a factor."""
    if component in ("ZR", "RZ"):
        return np.asarray(special.j1(kr))
    if component in ("RR", "TT"):
        moves_on = "RR" if kind == "rayleigh" else "TT"
        return along_motion(kr) if component == moves_on else across_motion(kr)
    return np.asarray(special.j0(kr))


def outgoing_phase(component: str, kr: Floats) -> Floats:
    """Phase lag in radians, unwrapped, of one lag side of ZZ, RR, TT or an unrotated component.

    It is that of the Hankel function whose real part is the focal shape: kr - pi/4 far away, with the
    first term of the asymptotic series, -1/(8 kr) for H0 and 7/(8 kr) for H0 - H2.
    """
    return np.asarray(kr - np.pi / 4 + (7 if component in ("RR", "TT") else -1) / (8 * kr))
