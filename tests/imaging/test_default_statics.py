"""`statics: auto` on whole stacks, through the Python API."""

import numpy as np
import pytest
from surveys import DEPTH_M, LAYERS, POINTS, array, delays, similarity, write_echoes

import noiselens
from noiselens.commands.synthetic.crust import Crust

SPEEDS, AXIS_M = [(0, 3000)], np.arange(-6, 7) * 1000.0


def stacks(folder, stations, delay_s=0.0, **options):
    crust = Crust(stations, LAYERS, np.array(POINTS, float), delay_s)
    return noiselens.load(write_echoes(folder / "echoes.nc", crust, **options))


def plane(correlations, correction="auto", **options):
    spectra = noiselens.prepare_spectra(correlations, SPEEDS, x_m=AXIS_M, y_m=AXIS_M, **options)
    return noiselens.correct(noiselens.redatum(spectra, SPEEDS, DEPTH_M), spectra, correction=correction)


def test_the_default_restores_the_focus_and_the_bodies_stay_trusted(tmp_path):
    stations = array(8, 8)
    clean = plane(stacks(tmp_path, stations), "none").intensity
    found = plane(stacks(tmp_path, stations, delays(stations, 0.25)))
    assert similarity(found.intensity_raw, clean) < 0.8 and similarity(found.intensity, clean) > 0.98
    assert found.gain_statics_db > 5 and found.gain_db == 0  # nothing is left for the depth to add
    assert all(found.coherent.sel(x=x, y=y) for x, y, *_ in POINTS)


def test_correction_none_alone_is_raw_and_beside_statics_it_keeps_them(tmp_path):
    stations = array(7, 7)
    blurred = stacks(tmp_path, stations, delays(stations, 0.25))
    raw, kept = plane(blurred, "none"), plane(blurred, "none", statics="auto")
    np.testing.assert_array_equal(raw.intensity, raw.intensity_raw)
    np.testing.assert_allclose(kept.intensity_raw, raw.intensity, atol=1e-4 * float(raw.intensity.max()))
    assert kept.intensity.max() > 5 * raw.intensity.max()


def moved_onto_its_neighbour(data):
    return data.assign_coords({axis: data[axis].copy(data=data[axis][[1, *range(1, 9)]]) for axis in "xy"})


AWKWARD = {
    "two stations": (array(2, 1), lambda data: data),
    "three in a line": (array(1, 3), lambda data: data),
    "a square": (array(2, 2), lambda data: data),
    "two at one place": (array(3, 3), moved_onto_its_neighbour),
    "one source": (array(4, 4), lambda data: data.isel(pair=data.source.values == 0)),
    "short lags": (array(4, 4), lambda data: data.sel(lag=slice(-2.01, 2.01))),
    "no halves": (array(4, 4), lambda data: data.drop_vars(["half_stack", "windows"])),
    "a dead station": (
        array(4, 4),
        lambda data: data.assign(correlation=data.correlation * (data.source > 0)),
    ),
    "mixed components": (array(4, 4), lambda data: data.assign_coords(component=["ZE"])),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_auto_ends_no_run_and_says_why_it_applies_nothing(tmp_path, case):
    stations, change = AWKWARD[case]
    data = stacks(tmp_path, stations)
    spectra = noiselens.prepare_spectra(change(data).assign_attrs(data.attrs), SPEEDS, x_m=AXIS_M, y_m=AXIS_M)
    assert np.isfinite(spectra.weighted_spectra).all() and not spectra.delay.any()
    assert "not kept: " in spectra.statics_summary and "No station delays" in spectra.statics_summary
