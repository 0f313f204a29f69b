"""Station delays and a mute for the imaging, from the direct surface waves in correlations.nc."""

from pathlib import Path

from noiselens.errors import UserError
from noiselens.formats import netcdf
from noiselens.formats.axes import station_variables
from noiselens.formats.gather import read_gather
from noiselens.formats.netcdf import variable
from noiselens.log import warn
from noiselens.settings.dispersion import MeasureSettings
from noiselens.velocity.surface import survey
from noiselens.velocity.surface.least_squares import SlownessInversion
from noiselens.velocity.surface.spectra import dense_frequencies, flatten, occupied_band
from noiselens.velocity.surface.statics import VP_VS, StationDelays, station_delays

KEY = "image.statics"


def run(
    correlations: Path, statics: Path, velocity_range_m_s: tuple[float, float] | None, top_m_s: float | None
) -> None:
    """`top_m_s`, the top layer's speed, is used only if the array resolves no mean curve to start from."""
    source = read_gather(correlations, MeasureSettings.max_pairs, KEY)
    layout, notes, pairs = source.layout, source.notes, source.gather.pairs
    # The vertical component images with P waves, which cross the same ground sooner than shear waves.
    ratio = VP_VS if layout.components[0] == "ZZ" else 1
    frequency_hz = dense_frequencies(*(layout.band_hz or occupied_band(source.gather)))
    gather = flatten(source.gather)
    limits = velocity_range_m_s or survey.find_velocity_range(gather, frequency_hz)
    inversion = SlownessInversion.under(pairs)

    def first_delays(waves: dict[str, survey.Measured]) -> StationDelays | None:
        return next(filter(None, (station_delays(wave, inversion) for wave in waves.values())), None)

    found = first_delays(survey.measure_means(gather, frequency_hz, limits))
    if found is None and top_m_s:
        found = first_delays(survey.assume_means(gather, frequency_hz, top_m_s / ratio))
        if found:
            notes.append(
                f"{KEY}: the array resolves no mean dispersion curve, so the local velocities start from the "
                "top layer's. If that is 20 % off, the delays can be wrong. Lower frequencies would help."
            )
            warn(notes[-1:])
    if found is None:
        raise UserError(
            f"{KEY}: the direct surface waves give no local velocities between {frequency_hz[0]:.3g} and "
            f"{frequency_hz[-1]:.3g} Hz. They are too weak, or the stations too few or too far apart. "
            "A `dispersion` section shows what the array resolves; or use `statics: none`"
        )

    delay_s = found.delay_s / ratio
    if unpaired := [name for n, name in enumerate(layout.stations.names) if n not in pairs.stations]:
        notes.append(
            f"Statics: no surface waves at {', '.join(unpaired)}, whose delays are read off the map."
        )
    variables = {
        **station_variables(layout.stations),
        "delay": variable("station", delay_s, "s", "one-way delay, positive for late"),
        "frequency": variable("frequency", found.frequency_hz, "Hz", "frequency"),
        "phase_velocity": variable("station frequency", found.phase_m_s, "m s-1", "local phase velocity"),
        "layer_top": variable("layer", found.top_m, "m", "depth of the layer's top below the stations"),
        "shear_velocity": variable("layer", found.shear_m_s, "m s-1", "the array's mean profile"),
    }
    attrs = {
        "mute_velocity_m_s": found.mute_m_s,
        "thickness_m": found.thickness_m,
        "projection": layout.stations.projection,
    }
    chosen = {
        KEY: f"delays of {delay_s.std():.3g} s rms in the top {found.thickness_m:.0f} m, from surface waves "
        f"of {found.frequency_hz[0]:.3g} to {found.frequency_hz[-1]:.3g} Hz"
    }
    netcdf.write(statics, "Station delays from surface waves", variables, attrs, notes, chosen)
