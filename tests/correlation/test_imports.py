"""Other tools' stacks keep their lag sign and their zero."""

import numpy as np
import obspy
import pytest
import xarray as xr
from conventions import cf_problems
from obspy.io.sac import SACTrace
from obspy.signal.rotate import rotate_ne_rt
from recordings import TABLE, archive, correlate, pair, peak_lag_s

from noiselens.cli import main
from noiselens.correlation.jobs.imports import import_stacks
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.errors import UserError

LAG_S = np.arange(-100, 101) / 10


def pulse(lag_s):
    return np.exp(-((LAG_S - lag_s) ** 2) * 8).astype("f4")


def imported(folder, files, stations=None, **settings):
    import_stacks(folder / "imported.nc", stations, ImportSettings((str(files),), **settings))
    return xr.load_dataset(folder / "imported.nc")


@pytest.fixture
def table(tmp_path):
    (tmp_path / "stations.csv").write_text(TABLE)
    return tmp_path / "stations.csv"


@pytest.mark.parametrize("store", ["asdf", "numpy", "zarr"])
def test_noisepy_stores(shared, tmp_path, store):
    stacks = imported(tmp_path, shared / "data" / "noisepy_stacks" / store)
    a, b, c = (name.rpartition(".")[2] for name in stacks.station.values[:3])
    assert stacks.component.values.tolist() == ["ZZ"]
    assert [peak_lag_s(pair(stacks, *ends)) for ends in ((a, b), (a, c), (b, c))] == pytest.approx(
        [2, -3, -5], abs=0.02
    )  # half a sample


def test_the_sac_pairs_of_a_real_line(shared, tmp_path):
    pairs = shared / "data" / "gy_line_ccf" / "pairs"
    stacks, first = imported(tmp_path, pairs), SACTrace.read(str(pairs / "GY01-GY02.sac"))
    assert dict(stacks.correlation.sizes) == {"component": 1, "pair": 435, "lag": 2001}
    np.testing.assert_array_equal(pair(stacks, "GY01", "GY02"), first.data)
    assert np.hypot(*(float(stacks[axis][1] - stacks[axis][0]) for axis in "xy")) == pytest.approx(
        first.dist * 1e3, 0.01
    )
    assert stacks.elevation.min() > 0


@pytest.mark.parametrize("name", ["REF/ZZ/XX_{}_XX_{}.MSEED", "001_DAYS/ZZ/XX_{}_XX_{}/2020-01-01.MSEED"])
def test_msnoise_stacks(tmp_path, table, name):
    for a, b, lag_s in (("A", "B", 2), ("C", "A", 3)):
        path = tmp_path / "STACKS" / "01" / name.format(a, b)
        path.parent.mkdir(parents=True, exist_ok=True)
        obspy.Trace(pulse(lag_s), {"sampling_rate": 10}).write(str(path), "MSEED")
    stacks = imported(tmp_path, tmp_path / "STACKS", table)
    assert [peak_lag_s(pair(stacks, "A", other)) for other in "BC"] == pytest.approx([2, -3], abs=0.001)
    assert stacks.sizes["pair"] == 2


def test_msnoise_radial_and_transverse_come_in_with_our_sign(tmp_path, table):
    """B is east of A, so our R is east and our T south. MSNoise gives ObsPy's rotation the azimuth, 90."""
    up, north, east = np.array([1.0]), np.array([2.0]), np.array([3.0])
    theirs = dict(zip("ZRT", (up, *rotate_ne_rt(north, east, 90))))
    ours, names = {"Z": up, "R": east, "T": -north}, [a + b for a in "ZRT" for b in "ZRT"]
    for name in names:
        (folder := tmp_path / "STACKS" / "01" / "REF" / name).mkdir(parents=True)
        stack = obspy.Trace(theirs[name[0]] * theirs[name[1]] * pulse(2), {"sampling_rate": 10})
        stack.write(str(folder / "XX_A_XX_B.MSEED"), "MSEED")
    stacks = imported(tmp_path, tmp_path / "STACKS", table)
    for name in names:
        np.testing.assert_allclose(
            pair(stacks, "A", "B", name), ours[name[0]] * ours[name[1]] * pulse(2), atol=1e-5
        )


def test_correlations_and_days_follow_cf(tmp_path):
    correlate(tmp_path, archive(tmp_path, "AB"))
    assert cf_problems(tmp_path / "direct" / "correlations.nc") == []
    assert cf_problems(tmp_path / "direct" / "2021-01-01.nc") == []


def test_a_pair_stored_backwards_is_turned(tmp_path, table):
    for name, lag_s in (("B_A_ZR", 2), ("A_C_RZ", 1)):
        SACTrace(b=-10, delta=0.1, data=pulse(lag_s)).write(str(tmp_path / f"{name}.sac"))
    stacks = imported(tmp_path, tmp_path / "*.sac", table)
    np.testing.assert_allclose(pair(stacks, "A", "B", "RZ"), -pulse(-2), atol=1e-6)
    np.testing.assert_allclose(pair(stacks, "A", "C", "RZ"), pulse(1), atol=1e-6)


def test_our_own_file_and_its_sac_export_come_back_unchanged(tmp_path):
    stacks, _ = correlate(tmp_path, archive(tmp_path, letters="ZNE"), components=["ZZ", "RT"])
    own = tmp_path / "direct" / "correlations.nc"
    xr.testing.assert_allclose(imported(tmp_path, own), stacks)
    assert main(["export", "sac", str(own), str(tmp_path / "sac")]) == 0
    back = imported(
        tmp_path, tmp_path / "sac" / "*.sac", tmp_path / "sac" / "stations.csv", components=("ZZ", "RT")
    )
    xr.testing.assert_allclose(back.correlation, stacks.correlation)


def minimal():
    return xr.Dataset(
        {"correlation": (("component", "pair", "lag"), [[pulse(2), pulse(1)]])},
        {
            "component": ["ZZ"],
            "lag": LAG_S,
            "station": ["XX.C", "XX.A", "XX.B"],
            **{"source": ("pair", [0, 1]), "receiver": ("pair", [1, 2])},
            **{"x": ("station", [3.0, 1, 2], {"units": "km"}), "y": ("station", [0.0, 0, 0])},
        },
    )


def test_a_users_file_may_come_in_any_order(tmp_path):
    minimal().transpose("lag", ...).to_netcdf(tmp_path / "mine.nc")
    stacks = imported(tmp_path, tmp_path / "mine.nc")
    assert stacks.x.values.tolist() == [1000, 2000, 3000]
    assert [peak_lag_s(pair(stacks, "A", other)) for other in "BC"] == pytest.approx([1, -2], abs=0.001)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.drop_vars("source"), "has no variable source"),
        (lambda d: d.assign_coords(receiver=d.receiver + 1), "index station from 0"),
        (lambda d: d.assign_coords(lag=d.lag**3), "evenly spaced"),
        (lambda d: d * np.nan, "zero or not finite"),
        (lambda d: d.assign_attrs(format_version=99), "upgrade noiselens"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, spoil, message):
    spoil(minimal()).to_netcdf(tmp_path / "mine.nc")
    with pytest.raises(UserError, match=message):
        imported(tmp_path, tmp_path / "mine.nc")
