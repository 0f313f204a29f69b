"""statics/surface_waves.nc: a map of delays, from the direct surface waves in correlations.nc."""

from dataclasses import replace
from typing import Any

import numpy as np

from noiselens.base.files.netcdf import Contents, variable
from noiselens.base.log import warn
from noiselens.base.wording import three_digits
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.components import imaged_component
from noiselens.correlation.settings import require_array
from noiselens.errors import UserError
from noiselens.medium.files.delays import statics_variables
from noiselens.medium.method.delay_map import Statics
from noiselens.medium.method.surface_delays import VP_VS, map_delays, useful_band
from noiselens.surface_waves.files.gather import GatherFile, gather_of
from noiselens.surface_waves.settings import MeasureSettings

KEY, TITLE = "image.statics", "Station delays from surface waves"


def surface_statics(
    stacks: Any,
    limits_m_s: tuple[float, float] | None,
    top_m_s: float | None,
    component: str,
    imaged_hz: tuple[float, float] | None,
    required: bool,
) -> Contents:
    """Data that give no delays are refused if those are `required`. Otherwise `summary` says why."""
    layout = read_layout(stacks)
    require_array(layout.stations.names, "image")
    # The vertical component images with P waves, which cross the same ground sooner than shear waves.
    ratio = VP_VS if imaged_component(layout.components, component).name == "ZZ" else 1
    try:
        if layout.roles is not None:
            raise UserError(f"{KEY}: their phase includes that of the shots, which is unknown")
        source = gather_of(stacks, MeasureSettings.max_pairs, KEY)
        band_hz = useful_band(layout.band_hz or source.gather.occupied_hz, imaged_hz)
        return _measure(source, band_hz, limits_m_s, top_m_s, ratio)
    except ValueError as error:  # a UserError, or a fit that these stations cannot determine
        reason = str(error).removeprefix(f"{KEY}: ")
        if required:
            advice = (
                "A `dispersion` section shows what they resolve; or use" if layout.roles is None else "Use"
            )
            raise UserError(f"{KEY}: {reason}. {advice} `statics: auto`") from None
    variables = statics_variables(layout.stations, Statics(np.zeros(len(layout.stations))))
    return Contents(TITLE, variables, {"summary": f"The surface waves give no delays: {reason}."})


def _measure(
    source: GatherFile,
    band_hz: tuple[float, float],
    limits_m_s: tuple[float, float] | None,
    top_m_s: float | None,
    ratio: float,
) -> Contents:
    stations, notes = source.layout.stations, source.notes
    found = map_delays(source.gather, band_hz, limits_m_s, top_m_s and top_m_s / ratio)
    if found is None:
        raise UserError(
            f"{KEY}: the direct surface waves give no local velocities between {band_hz[0]:.3g} and "
            f"{band_hz[1]:.3g} Hz. They are too weak, or the stations too few or too far apart"
        )
    if found.start_is_assumed:
        notes.append(
            f"{KEY}: the array resolves no mean dispersion curve, so the local velocities start from the "
            "top layer's. If that is 20 % off, the delays can be wrong. Lower frequencies would help."
        )
        warn(notes[-1:])
    if unpaired := [name for n, name in enumerate(stations.names) if n not in source.gather.pairs.stations]:
        notes.append(
            f"Statics: no surface waves at {', '.join(unpaired)}, whose delays are read off the map."
        )
    ground = replace(found.ground, delay_s=found.ground.delay_s / ratio)
    statics = Statics(ground.vertical_s(stations.xy_m), ground)
    variables = statics_variables(stations, statics) | {
        "frequency": variable("frequency", found.frequency_hz, "Hz", "frequency"),
        "phase_velocity": variable("station frequency", found.phase_m_s, "m s-1", "local phase velocity"),
        "layer_top": variable("layer", found.top_m, "m", "depth of the layer's top below the stations"),
        "shear_velocity": variable("layer", found.shear_m_s, "m s-1", "the array's mean profile"),
    }
    summary = (
        f"Surface waves of {found.frequency_hz[0]:.3g} to {found.frequency_hz[-1]:.3g} Hz give delays of "
        f"{statics.delay_s.std():.2g} s rms, in the top {three_digits(ground.thickness_m)} m."
    )
    attrs = {"summary": summary, "thickness_m": ground.thickness_m, "projection": stations.projection}
    return Contents(TITLE, variables, attrs, notes, {KEY: summary})
