"""Correct one depth for aberration, and measure how far to believe the result."""

import json
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import DECIBELS, Contents, Variable, variable
from noiselens.base.layers import Layer
from noiselens.base.numerics.waves import gain_db, power
from noiselens.errors import UserError
from noiselens.imaging.files.spectra import Header, header_of, read_responses
from noiselens.imaging.jobs.redatum import make_focuser, spread_variables
from noiselens.imaging.method.corrections.chains import stages_of
from noiselens.imaging.method.noise_floor import clutter_floor, snr_db, trust_threshold
from noiselens.imaging.method.plane_waves import Law, PlaneWaves
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.validation import correct
from noiselens.imaging.settings.image import CorrectionSettings
from noiselens.medium.files.delays import read_statics
from noiselens.medium.files.medium import read_medium


def run(
    spectra: Path,
    focused: Path,
    corrected: Path,
    depth_m: float,
    layers: tuple[Layer, ...],
    propagator: str,
    settings: CorrectionSettings,
    medium: Path | None = None,
    statics: Path | None = None,
) -> None:
    with netcdf.reading(focused) as file:
        header, notes = header_of(file), json.loads(file.notes)
        matrices, floor = netcdf.as_complex(file["focused_matrix"][:]), file["floor"][:].ravel()
        variables = netcdf.read_variables(file, skip=("focused_matrix", "floor"))
    delays, model = read_statics(statics, header.stations), read_medium(medium, layers, header.datum_m)
    focuser = make_focuser(header, model, depth_m, propagator, delays)
    plane = Plane(focuser, header.band, matrices, partial(read_responses, spectra, delays))
    netcdf.write(corrected, *compute(header, plane, floor, variables, notes, settings))


def compute(
    header: Header,
    plane: Plane,
    floor: np.ndarray,
    variables: dict[str, Variable],
    notes: list[str],
    settings: CorrectionSettings,
) -> Contents:
    """`variables` and `notes` are the focused matrix's own, to which the result adds."""
    plane = replace(plane, local_window_m=settings.local_window_m)
    grid, stations, matrices = header.grid, header.stations, plane.focused
    stages = stages_of(settings.correction) if matrices.any() else []
    if not grid.is_even and any(stage.needs_even_grid for stage in stages):
        if settings.correction != "auto":
            raise UserError(
                "image.correction: the plane-wave steps need evenly spaced image.x_m and image.y_m"
            )
        stages = [stage for stage in stages if not stage.needs_even_grid]
        notes.append("image.x_m or image.y_m is uneven, so `auto` tried station delays only")
    # Without the weights, laws are applied whole: those configs must keep giving release 0.2's image.
    result = correct(plane, floor, stages, gradual="intensity_weighted" in variables)

    units = header.scale**2
    intensity = power(result.confocal).astype(float).reshape(grid.shape) * units
    floor = floor * result.against_noise.floor_gain
    snr = snr_db(result.against_noise.crossed, floor).reshape(grid.shape)
    clutter = clutter_floor(plane.focuser, plane.responses, plane.cell_m) * result.against_clutter.floor_gain
    coherence = snr_db(result.against_clutter.crossed, clutter).reshape(grid.shape)
    threshold_db = 10 * np.log10(trust_threshold(settings.false_alarm_rate, stations, grid, plane.cell_m))
    before = variables.get("intensity_weighted", variables["intensity_raw"]).values
    statics_db = gain_db(matrices[0].diagonal(), np.sqrt(before / units))
    gains = {
        "gain_db": (result.gain_db, "gain of mean intensity by correction"),
        "gain_heldout_db": (result.heldout_db, "gain on the half that the laws were not fitted to"),
        "gain_null_db": (result.null_db, "gain of the same steps on noise alone"),
        "gain_statics_db": (statics_db, "gain of mean intensity by the statics"),
        "trust_threshold_db": (threshold_db, "snr_db above which a voxel is trusted"),
    }
    variables |= {name: variable("", value, DECIBELS, text) for name, (value, text) in gains.items()}
    variables |= spread_variables(
        grid, measure_spread(result.matrix, grid, plane.cell_m), "", "after correction"
    )
    delay_s = result.patches[0].delay_s
    trials = json.dumps([asdict(trial) for trial in result.trials])
    variables |= {
        "intensity": variable("y x", intensity, "1", "confocal intensity after correction"),
        "noise_floor": variable("y x", floor.reshape(grid.shape) * units, "1", "noise's intensity"),
        "snr_db": variable("y x", snr, DECIBELS, "held-out intensity over the noise floor"),
        "trusted": variable(
            "y x", snr > threshold_db, "1", "above the noise, at the stated false-alarm rate"
        ),
        "coherence_db": variable(
            "y x", coherence, DECIBELS, "held-out intensity over that of shuffled pairs"
        ),
        "coherent": variable(
            "y x", np.minimum(snr, coherence) > threshold_db, "1", "trusted, and the pairs agree in phase"
        ),
        "station_delay": variable(
            "station",
            np.zeros(len(stations)) if delay_s is None else delay_s,
            "s",
            "one-way delay, after statics",
        ),
        "correction_share": variable("", result.share, "1", "share of the fitted law that is applied"),
        "patches": variable("", np.int32(len(result.patches)), "1", "isoplanatic patches"),
        "steps": variable("", trials, "1", "the steps tried, as JSON"),
        **_transmission(result.patches, plane.waves),
    }
    attrs = header.attributes | {"false_alarm_rate": settings.false_alarm_rate}
    return Contents("The corrected image of one depth", variables, attrs, notes)


def _transmission(patches: list[Law], waves: PlaneWaves) -> dict[str, Variable]:
    """The estimated transmission matrix is the layers' times exp(i phase)."""
    pairs = [law.phases for law in patches if law.phases]
    if not pairs:
        return {}
    phase = np.angle([np.broadcast_arrays(*pair) for pair in pairs]).astype("f4")
    north, east = waves.vectors_per_m.T
    return {
        "transmission_phase": variable(
            "patch side point wave", phase, "rad", "aberration at output and input"
        ),
        "wave_y": variable("wave", north, "m-1", "cycles a metre along north"),
        "wave_x": variable("wave", east, "m-1", "cycles a metre along east"),
    }
