"""Wrong clocks, polarities and headings are found, and sound stations on odd ground are left alone."""

import numpy as np
import pytest
import xarray as xr
from faulty import ALL, LAG_S, STEP_S, day, nodes, pointing
from stack_files import write_correlations

from noiselens.base.drawing.parts import Section, styled
from noiselens.correlation.figures.faults import added_to
from noiselens.correlation.files.faults import check_stations
from noiselens.correlation.jobs.imports import import_stacks
from noiselens.correlation.method.faults.mending import Faults, mend
from noiselens.correlation.method.stacks import Correlations
from noiselens.correlation.method.tiles import pair_number
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.errors import UserError

SEEDS = range(3)
ZZ = ("ZZ",)


def checked(stations, components, days, **keys):
    def read(index, names, ends):
        return days[index][[components.index(name) for name in names]][:, pair_number(len(stations), *ends)]

    dates = [f"day {index}" for index in range(len(days))]
    return check_stations(stations, components, LAG_S, dates, read, FaultSettings(**keys))


def blamed(result):
    return [int(note[4:6]) for note in result.notes]


@pytest.mark.parametrize("seed", SEEDS)
def test_mending_gives_back_the_correlations_of_sound_stations(seed):
    stations, faults, turn = nodes(5), Faults.none(5), pointing(40 + 100 * seed, (1, -1, -1))
    faults.late_s[2], faults.turn[3] = 0.237, turn.T
    sound, traces = (
        day(stations, ALL, seed, windows=400, **own)
        for own in ({}, {"late_s": {2: 0.237}, "turned": {3: turn}})
    )
    ends = np.triu_indices(5)
    mend(traces, ALL, ends, faults, STEP_S)
    cross = ends[0] != ends[1]
    assert np.corrcoef(sound[:, cross].ravel(), traces[:, cross].ravel())[0, 1] > 0.9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("late_s", [0.12, -0.33, 1.0])
def test_a_clock_is_measured(seed, late_s):
    stations = nodes(seed=seed)
    result = checked(stations, ZZ, [day(stations, ZZ, seed, late_s={7: late_s})])
    assert blamed(result) == [7] and ("late" if late_s > 0 else "early") in result.notes[0]
    assert result.by_day["day 0"].late_s[7] == pytest.approx(late_s, abs=0.04)


@pytest.mark.parametrize("seed", SEEDS)
def test_several_faults_of_several_kinds_are_told_apart(seed):
    stations = nodes(36, seed)
    turned = {
        8: pointing(signs=(1, 1, -1)),
        15: pointing(35),
        22: pointing(signs=(-1, 1, 1)),
        27: pointing(-90),
    }
    result = checked(stations, ALL, [day(stations, ALL, seed, late_s={13: 0.33, 27: -0.5}, turned=turned)])
    assert blamed(result) == [8, 13, 15, 22, 27]
    for note, words in zip(
        result.notes, ("vertical is reversed", "clock", "clockwise", "east channel", "anticlockwise")
    ):
        assert words in note
    found = result.by_day["day 0"]
    assert np.flatnonzero(found.late_s).tolist() == [13, 27]
    for station, turn in turned.items():
        np.testing.assert_allclose(found.turn[station] @ turn, np.eye(3), atol=np.radians(10))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("wrong", [[1], [0, 2, 3], [2, 3]], ids=["one day", "most days", "half"])
def test_a_fault_that_comes_and_goes_is_found_on_its_days_alone(seed, wrong):
    stations = nodes(16, seed)
    days = [day(stations, ZZ, 10 * seed + n, late_s={6: 0.33 * (n in wrong)}) for n in range(4)]
    result = checked(stations, ZZ, days)
    assert blamed(result) == [6]
    assert [own.late_s[6] for own in result.by_day.values()] == pytest.approx(
        0.33 * np.isin(range(4), wrong), abs=0.04
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("one_sided", [0, 2, 30])
@pytest.mark.parametrize("basin", [None, (12, 0.3), (12, 0.66), (1, 0.66)], ids=str)
def test_one_sided_noise_and_a_basin_raise_no_alarm(seed, one_sided, basin):
    """The deeper basin delays its station by half a period, as a clock or a reversal would."""
    stations = nodes(seed=seed, jitter_m=30 * (seed > 0))
    for components in (ZZ, ALL):
        result = checked(stations, components, [day(stations, components, seed, one_sided, basin=basin)])
        assert result.notes == [] and (basin or result.variables["faults_checked"].values)


def test_noise_alone_cannot_be_checked_and_a_station_of_noise_is_named():
    stations, rng = nodes(), np.random.default_rng(0)
    traces = day(stations, ZZ, 0)
    result = checked(stations, ZZ, [rng.normal(size=traces.shape).astype("f4")])
    assert not result.notes and not result.variables["faults_checked"].values
    own = (np.array(np.triu_indices(25)) == 11).any(axis=0)
    traces[:, own] = rng.normal(size=traces[:, own].shape)
    (note,) = checked(stations, ZZ, [traces]).notes
    assert note.startswith("XX.S11: it shares no signal") and "stacked as it is" in note


@pytest.fixture
def imported(tmp_path):
    """Import stacks in which station 7 is reversed. Returns its pairs over the sound ones, and the file."""
    stations, ends = nodes(), np.triu_indices(25)
    own, sound = (ends[0] == 7) != (ends[1] == 7), day(stations, ZZ, 0)
    flipped = np.where(own[:, None], -sound, sound)
    write_correlations(tmp_path / "in.nc", Correlations(stations, ZZ, *ends, LAG_S, flipped))

    def run(**keys):
        import_stacks(
            tmp_path / "out.nc", None, ImportSettings((str(tmp_path / "in.nc"),)), FaultSettings(**keys)
        )
        found = xr.load_dataset(tmp_path / "out.nc")
        np.testing.assert_array_equal(
            found.correlation[:, (ends[0] != 7) & (ends[1] != 7)], sound[:, (ends[0] != 7) & (ends[1] != 7)]
        )
        return (found.correlation.values * sound)[:, own].sum() / (sound[:, own] ** 2).sum(), found

    return run


@pytest.mark.parametrize(
    ("keys", "factor", "named"),
    [
        ({}, 1, True),
        ({"action": "drop"}, 0, True),
        ({"action": "warn"}, -1, True),
        ({"action": "none"}, -1, False),
        ({"sound": ("S07",)}, -1, False),
    ],
)
def test_the_keys_decide_what_is_stacked(imported, keys, factor, named):
    ratio, found = imported(**keys)
    assert ratio == pytest.approx(factor, abs=1e-3) and ("XX.S07: the polarity" in found.notes) == named


def test_a_fault_is_drawn_and_an_unknown_station_is_refused(imported, tmp_path):
    levels = imported()[1].fault_agreement.values[0, :, 0]
    assert levels[0] < -0.5 < 0.5 < levels[1]
    section = styled(added_to)(Section("Data quality"), tmp_path / "out.nc")
    assert "XX.S07" in section.paragraphs[0] and section.pictures[0].data_url
    with pytest.raises(UserError, match=r"station_faults\.sound: S99"):
        imported(sound=("S99",))
