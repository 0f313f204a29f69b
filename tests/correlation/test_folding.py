"""Days that are folded into a sum as they finish give the stack of days that are kept."""

import shutil
from functools import partial

import numpy as np
import pytest
from conventions import cf_problems
from faulty import nodes
from noise_days import Jobs, misfit, write_day

from noiselens.correlation.files import folded
from noiselens.correlation.files.folding import clear_stale_sums
from noiselens.correlation.jobs import noise
from noiselens.correlation.method.faults.neighbours import Neighbours
from noiselens.errors import UserError

slow = partial(pytest.param, marks=pytest.mark.slow)


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """Gives the jobs of a config, in the working folder. `again` lists the days correlated twice."""
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    again, correlate_again = [], noise._correlate_again
    monkeypatch.setattr(
        noise,
        "_correlate_again",
        lambda day, *a, **k: (again.append(day.date[-1]), correlate_again(day, *a, **k)),
    )

    def jobs(config, action="correct", **keys):
        return Jobs(tmp_path / "out", config, action, **keys)

    jobs.again = again
    return jobs


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """Station 5 is reversed throughout and 10 is late on the third day. 0 comes late, and 15 is dead."""
    folder = tmp_path_factory.mktemp("faulty")
    for day in range(4):
        gain = {5: -1, 15: 0, 0: 1 if day else None}
        config = write_day(folder, day, 20, late_s={10: 0.33 * (day == 2)}, gain=gain)
    return config


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    *_, config = (write_day(folder, day, 3) for day in range(3))
    return config, Jobs(folder / "kept", config).correlate().stack()


@pytest.mark.parametrize(
    ("action", "stack", "again"),
    [
        ("correct", "linear", "3"),
        slow("drop", "linear", "3"),
        slow("warn", "linear", ""),
        slow("correct", "pws", "1234"),
    ],
)
def test_faults_are_found_mended_and_reported_as_in_kept_days(survey, faulty, action, stack, again):
    keys = {"stack": stack, "window_s": 100 if stack == "linear" else 150}
    kept = survey(faulty, action, **keys).correlate().stack()
    jobs = survey(faulty, action, keep_daily=False, **keys).correlate(2, 0, 3, 1)
    found = jobs.stack()
    assert misfit(found, kept) < 1e-5 and "".join(survey.again) == again
    assert found.fault_station.values.tolist() == ["XX.S05", "XX.S10"] and found.notes == kept.notes
    for name in ("fault_late", "fault_turn", "fault_agreement", "fault_trace"):
        np.testing.assert_allclose(found[name], kept[name], atol=1e-4)
    assert not jobs.folding.folder.exists()


@pytest.mark.parametrize("keys", [{"whiten": False}, slow({"stack": "pws", "window_s": 300})], ids=str)
def test_turned_components_fold_too(survey, tmp_path, keys):
    *_, config = (write_day(tmp_path, day, 3, "ENZ") for day in range(2))
    keys = keys | {"components": ["TT", "ZR"]}
    kept = survey(config, **keys).correlate().stack()
    assert misfit(survey(config, keep_daily=False, **keys).correlate().stack(), kept) < 1e-6


def test_only_one_sum_and_the_near_pairs_stay(survey, faulty):
    jobs = survey(faulty, keep_daily=False)
    for day in range(2):
        jobs.correlate(day)
        assert [path.name for path in jobs.folding.folder.glob("*.nc")] == ["sum.nc"]
    assert not cf_problems(jobs.days[1]) and not cf_problems(jobs.folding.folder / "sum.nc")


@pytest.mark.parametrize("seed", range(3))
def test_a_days_near_pairs_hold_those_of_any_larger_array(seed):
    stations, rng = nodes(200, seed, jitter_m=30 * seed), np.random.default_rng(seed)
    live = np.flatnonzero(rng.random(200) < (1, 0.9, 0.5)[seed])
    kept = set(zip(*live[Neighbours(stations.take(live), ("ZZ",)).possible_ends]))
    needed = {pair for pair in zip(*Neighbours(stations, ("ZZ",)).ends) if np.isin(pair, live).all()}
    assert needed <= kept and len(kept) < 8 * len(live)


class Killed(BaseException):
    pass


@pytest.mark.parametrize("moment", ["_write_near_pairs", "_add_waiting", "added", "unlink", "done"])
def test_a_job_that_dies_at_any_moment_and_is_run_again_counts_its_day_once(survey, small, moment):
    jobs = survey(small[0], keep_daily=False).correlate(0)

    def die(*_, **__):
        raise Killed

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        if moment != "done":
            patch.setattr(folded.Path if moment == "unlink" else folded, moment, die)
        die(jobs.correlate(1))
    assert misfit(jobs.correlate(2, 1).stack(), small[1]) < 1e-6 and not survey.again


def test_days_wait_while_another_job_adds_and_kept_days_stack_with_them(survey, small):
    survey(small[0]).correlate(0).to_format_1(0)
    jobs = survey(small[0], keep_daily=False).correlate(1)
    (jobs.folding.folder / ".adding.partial").mkdir()
    assert len(list(jobs.correlate(2).folding.folder.glob("*.nc"))) == 2
    assert misfit(jobs.stack(), small[1]) < 1e-4 and not survey.again


def test_a_sum_that_is_lost_or_holds_a_changed_day_is_not_believed(survey, small, tmp_path):
    jobs = survey(small[0], keep_daily=False).correlate()
    shutil.rmtree(jobs.folding.folder)
    assert misfit(jobs.stack(), small[1]) < 1e-6 and survey.again == ["1", "2", "3"]

    *_, config = (write_day(tmp_path, day, 3, seed=day == 1) for day in range(3))
    survey(config, keep_daily=False).correlate()
    write_day(tmp_path, 1, 3)
    assert misfit(survey(config, keep_daily=False).correlate(1).stack(), small[1]) < 1e-6


def test_planning_clears_a_sum_only_if_its_days_or_settings_have_changed(survey, small):
    jobs = survey(small[0], keep_daily=False).correlate(0, 1)
    survey(small[0]).correlate(2)
    sources = [*map(str, jobs.manifests.values())]
    clear_stale_sums(jobs.output, jobs.folding, [*sources, "2021-01-09-new.json"])
    assert all(path.exists() for path in jobs.days) and jobs.folding.folder.exists()
    others = (survey(small[0], "none", keep_daily=False), survey(small[0], keep_daily=False, stack="pws"))
    for folding, wanted in [
        (jobs.folding, sources[1:]),
        (None, sources),
        *((o.folding, sources) for o in others),
    ]:
        clear_stale_sums(jobs.correlate(0).output, folding, wanted)
        assert list((jobs.output / "daily").iterdir()) == jobs.days[2:]


def test_days_without_near_pairs_are_not_searched_in_silence(survey, faulty):
    survey(faulty, "none", keep_daily=False).correlate()
    with pytest.raises(UserError, match="kept no pairs for station_faults"):
        survey(faulty, keep_daily=False).stack()


def test_the_robust_stack_keeps_its_days_and_says_so(survey, small):
    jobs = survey(small[0], keep_daily=False, stack="robust")
    assert jobs.folding is None and "robust stack needs all days" in jobs.noise.remarks[0]


def test_faults_are_found_in_days_of_both_formats_alike(survey, faulty):
    jobs = survey(faulty).correlate()
    new, mixed = jobs.stack(), jobs.to_format_1(1, 2).stack()
    assert misfit(new, mixed) < 1e-4 and new.notes == mixed.notes and "XX.S10: its clock" in mixed.notes
