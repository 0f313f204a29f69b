"""corrected/*.nc: one depth's final image, its masks and its gains."""

import json
from dataclasses import asdict

import numpy as np

from noiselens.base.files.netcdf import DECIBELS, Contents, Variable, variable
from noiselens.base.numerics.waves import gain_db, power
from noiselens.imaging.files.anatomy import detail_variables
from noiselens.imaging.files.focused import spread_variables
from noiselens.imaging.files.spectra import Header
from noiselens.imaging.method.laws import Law
from noiselens.imaging.method.resolution import measure_spread
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.trust import Judged


def corrected_contents(
    header: Header, plane: Plane, judged: Judged, variables: dict[str, Variable], false_alarm_rate: float
) -> Contents:
    """All that a corrected depth's file holds.

    `variables` are those of the depth's focused file, to which the result adds.
    """
    grid, result, units = header.grid, judged.corrected, header.scale**2
    intensity = power(result.confocal).astype(float).reshape(grid.shape) * units
    before = variables.get("intensity_weighted", variables["intensity_raw"]).values
    statics_db = gain_db(plane.focused[0].diagonal(), np.sqrt(before / units))
    gains = {
        "gain_db": (result.gain_db, "gain of mean intensity by correction"),
        "gain_heldout_db": (result.heldout_db, "gain on the half that the laws were not fitted to"),
        "gain_null_db": (result.null_db, "gain of the same steps on noise alone"),
        "gain_statics_db": (statics_db, "gain of mean intensity by the statics"),
        "trust_threshold_db": (judged.threshold_db, "snr_db above which a voxel is trusted"),
    }
    variables |= {name: variable("", value, DECIBELS, text) for name, (value, text) in gains.items()}
    variables |= spread_variables(
        grid, measure_spread(result.scene.matrix(result.patches), grid, plane.cell_m), "", "after correction"
    )
    delay_s = result.patches[0].delay_s
    trials = json.dumps([asdict(trial) for trial in result.trials])
    variables |= {
        "intensity": variable("y x", intensity, "1", "confocal intensity after correction"),
        "noise_floor": variable("y x", judged.floor.reshape(grid.shape) * units, "1", "noise's intensity"),
        "snr_db": variable(
            "y x", judged.snr_db.reshape(grid.shape), DECIBELS, "held-out intensity over the noise floor"
        ),
        "trusted": variable(
            "y x", judged.trusted.reshape(grid.shape), "1", "above the noise, at the stated false-alarm rate"
        ),
        "coherence_db": variable(
            "y x",
            judged.coherence_db.reshape(grid.shape),
            DECIBELS,
            "held-out intensity over that of shuffled pairs",
        ),
        "coherent": variable(
            "y x", judged.coherent.reshape(grid.shape), "1", "trusted, and the pairs agree in phase"
        ),
        "station_delay": variable(
            "station",
            np.zeros(len(header.stations)) if delay_s is None else delay_s,
            "s",
            "one-way delay, after statics",
        ),
        "correction_share": variable("", result.share, "1", "share of the fitted law that is applied"),
        "patches": variable("", np.int32(len(result.patches)), "1", "isoplanatic patches"),
        "steps": variable("", trials, "1", "the steps tried, as JSON"),
        **_evidence(judged, header),
        **_transmission(result.patches, plane),
        **detail_variables(result, units),
    }
    attrs = header.attributes | {"false_alarm_rate": false_alarm_rate}
    return Contents("The corrected image of one depth", variables, attrs, judged.notes)


def _evidence(judged: Judged, header: Header) -> dict[str, Variable]:
    """What the findings are read from."""
    shape = header.grid.shape
    halves = judged.halves.reshape(2, 2, *shape) * header.scale
    meaning = "part of each half's held-out image: halves in time, and then halves of the pairs"
    return {
        "clutter_floor": variable(
            "y x", judged.clutter.reshape(shape) * header.scale**2, "1", "intensity of shuffled pairs"
        ),
        "halves_real": variable("halving half y x", halves.real.astype("f4"), "1", f"real {meaning}"),
        "halves_imag": variable("halving half y x", halves.imag.astype("f4"), "1", f"imaginary {meaning}"),
    }


def _transmission(patches: list[Law], plane: Plane) -> dict[str, Variable]:
    """At the band's centre, the estimated transmission matrix is the layers' times exp(i phase)."""
    if not patches[0].has_waves:
        return {}
    phase = np.angle([np.broadcast_arrays(*law.at_centre(plane.band.centre_hz)) for law in patches])
    north, east = plane.waves.vectors_per_m.T
    variables = {
        "transmission_phase": variable(
            "patch side point wave", phase.astype("f4"), "rad", "aberration at output and input"
        ),
        "wave_y": variable("wave", north, "m-1", "cycles a metre along north"),
        "wave_x": variable("wave", east, "m-1", "cycles a metre along east"),
    }
    if patches[0].wave_delay_s is not None:
        delay_s = np.array([law.wave_delay_s for law in patches])
        variables["wave_delay"] = variable("patch wave", delay_s, "s", "one-way delay of a direction")
    return variables
