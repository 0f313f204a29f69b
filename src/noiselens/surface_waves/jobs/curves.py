"""Measure the dispersion curves, and invert them for shear velocity in jobs that run side by side."""

from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.log import progress
from noiselens.surface_waves.files.curves import read_curves, write_curves
from noiselens.surface_waves.files.dispersion import measured_contents
from noiselens.surface_waves.files.gather import read_gather
from noiselens.surface_waves.files.profiles import profile_values, profile_variables
from noiselens.surface_waves.method.curves import MEAN, curves_to_fit
from noiselens.surface_waves.method.dispersion import measure_waves
from noiselens.surface_waves.method.profile import density_edges, depth_nodes, invert_location
from noiselens.surface_waves.settings import MeasureSettings, ShearSettings


def measure_dispersion(correlations: Path, measured: Path, curves: Path, settings: MeasureSettings) -> None:
    source = read_gather(correlations, settings.max_pairs, "dispersion")
    found = measure_waves(source.gather, source.layout.band_hz, settings)
    netcdf.write(measured, *measured_contents(found, source.layout.stations, settings).after(source.notes))
    write_curves(curves, found.curves())


def invert_shear(curves: Path, profiles: Path, settings: ShearSettings, batch: str) -> None:
    """Invert the mean curve, or one job's share of the locations.

    `batch` is "mean" or a job's number. The file has no profile where nothing can be inverted.
    """
    data = read_curves(curves)
    names = curves_to_fit(data, settings)
    mean = data.observed(names, MEAN)[0]
    if not mean.curves:
        note = f"Shear velocity: not inverted, since too little of {' and '.join(names)} is resolved."
        netcdf.write(profiles, "Shear-velocity profiles", {}, notes=[note])
        return
    nodes = data.mesh.nodes_of(data.mesh.thinned(settings.max_locations))
    places = [MEAN] if batch == "mean" else nodes[int(batch) :: settings.jobs].tolist()
    axes, rows, notes = (depth_nodes(mean.wavelength_m), density_edges(mean)), {}, []
    for place in progress(places, len(places), "locations"):
        observed, used = data.observed(names, place)
        # The seed is the place's, so the results do not depend on how the jobs share the work.
        if observed.curves and (found := invert_location(observed, settings, axes[0], seed=place + 1)):
            rows[place] = profile_values(found, used, observed.velocity_m_s, observed.error_m_s, *axes)
        elif place == MEAN:
            notes.append("Shear velocity: not inverted, since no layered model guides the measured waves.")
    variables = profile_variables(rows, names, data.velocities[names[0]].frequency_hz, *axes)
    chosen = {} if settings.curves else {"dispersion.shear.curves": names}
    netcdf.write(profiles, "Shear-velocity profiles", variables, notes=notes, chosen=chosen)
