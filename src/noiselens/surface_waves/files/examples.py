"""The samples of the wavefield in dispersion.nc, which the report draws."""

import numpy as np

from noiselens.base.files.netcdf import Variable, variable
from noiselens.surface_waves.method import examples
from noiselens.surface_waves.method.dispersion import Dispersion


def example_variables(found: Dispersion) -> dict[str, Variable]:
    lead = next(iter(found.waves.values()))
    row = examples.middle_row(lead.mean)
    amplitude, shape = np.stack([*examples.spot_shapes(found.waves, row).values()], axis=1).astype("f4")
    variables = {
        "example_frequency": variable("", found.dense_hz[row], "Hz", "frequency of the spots and the motion"),
        "example_wavelength": variable("", lead.mean.wavelength_m[row], "m", "mean wavelength there"),
        "spot_amplitude": variable("component pair", amplitude, "1", "narrow-band amplitude at zero lag"),
        "spot_shape": variable("component pair", shape, "1", "the same by the mean curves' Bessel shapes"),
    }
    for name, wave in found.waves.items():
        pair, panel = examples.frequency_time_panel(wave, found.local[name].pair_group, found.limits_m_s)
        prefix = "love_" * (name == "love")
        variables[f"{prefix}envelope_pair"] = variable("", np.int32(pair), "1", "index of the pair")
        variables[f"{prefix}envelope"] = variable(
            "image_frequency image_velocity", panel.astype("f4"), "1", "stacked envelopes by group velocity"
        )
    if {"ZZ", "ZR"} <= set(lead.wave.components):
        pairs, motion = examples.particle_motion(lead, row)
        variables["motion_pair"] = variable("orbit", pairs.astype("i4"), "1", "index of the pair")
        for name, values in zip(("radial", "vertical"), motion.astype("f4")):
            variables[f"motion_{name}"] = variable(
                "orbit orbit_step", values, "1", f"{name} motion in two periods"
            )
    return variables
