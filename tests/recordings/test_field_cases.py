"""The archives of `field_cases.py` in ../shared, each judged by its own check."""

import shlex
from types import SimpleNamespace

import pytest
import yaml
from driving import python
from recordings import correlate
from truths import tool

CASES = [
    *("moved_near", "location_codes", "borehole", "down_without_azimuth", "down_in_fdsn_text"),
    *("down_with_resp", "resp_folder", "sacpz", "open_epochs", "up_component", "hydrophone"),
    *("leap_second", "zipped_sac", "segy_records"),
]


@pytest.fixture(scope="module")
def field(shared, tmp_path_factory):
    cases = tool("field_cases")
    survey = next(iter(cases.CASES))

    class InProcess(cases.Run):
        def __init__(self, folder):
            with pytest.MonkeyPatch.context() as patch:
                patch.chdir(folder)
                self.data, notes = correlate(folder, yaml.safe_load((folder / "config.yaml").read_text()))
            self.stopped, self.messages = False, notes.replace(f"{folder}/", "").split("\n")

    def run(name, kind=InProcess, survey=survey):
        folder = tmp_path_factory.mktemp("case")
        check = cases.write_case(getattr(cases, name), survey, folder)
        return check, kind(folder)

    return SimpleNamespace(
        run=run, survey=survey, larger=[*cases.CASES][1], clean=run("healthy")[1], whole=cases.Run
    )


@pytest.mark.parametrize("case", CASES)
def test_the_case_holds(field, case):
    check, run = field.run(case)
    holds, outcome = check(field.survey, run, field.clean)
    assert holds, outcome
    assert len(run.pairs(field.survey)) == 15  # no station is given up


@pytest.fixture(scope="module")
def healthy(field):
    return field.run("healthy", survey=field.larger)


@pytest.mark.parametrize("case", ["healthy", "clock_error", "clock_error_one_day", "undeclared_flip"])
def test_a_faulty_station_alone_is_named_and_its_pairs_come_out_right(field, healthy, case):
    check, run = healthy if case == "healthy" else field.run(case, survey=field.larger)
    holds, outcome = check(field.larger, run, healthy[1])
    assert holds, outcome
    assert run.blamed(field.larger) == (set() if case == "healthy" else {"ST07"})
    assert not tool("field_cases").unlike(run.pairs(field.larger), healthy[1].pairs(field.larger))


@pytest.mark.slow
@pytest.mark.parametrize("case", ["location_codes", "sacpz", "zipped_sac", "segy_records"])
def test_the_case_holds_in_a_whole_run(field, case, monkeypatch):
    monkeypatch.setenv("NOISELENS", shlex.join([python(), "-m", "noiselens"]))
    check, run = field.run(case, field.whole)
    holds, outcome = check(field.survey, run, field.clean)
    assert holds, outcome
