"""`noise.keep_daily: false` through the real workflow."""

import pytest
import xarray as xr
from driving import run
from noise_days import Jobs, misfit, write_day


@pytest.mark.slow
def test_days_are_folded_resumed_and_changed_and_the_key_reruns_nothing(tmp_path):
    for day in range(4):
        kept = write_day(tmp_path, day, late_s={10: 0.33 * (day == 2)})
    config, results = kept | {"noise": kept["noise"] | {"keep_daily": False}}, tmp_path / "results"
    first = ["daily/2021-01-01.nc", "daily/2021-01-02.nc"]
    assert run(tmp_path, config, *first) == {"correlate_day": 2}
    assert len(list(results.glob("daily/folded-*/sum.nc"))) == 1

    write_day(tmp_path, 0, seed=1)  # a day that the sum holds already
    assert run(tmp_path, config, *first) == {"correlate_day": 2}
    assert run(tmp_path, config, "correlations.nc", "-c1") == {"correlate_day": 2, "stack_days": 1}
    assert not list(results.glob("daily/*"))
    log = (results / "logs" / "correlations.log").read_text()
    assert log.count("correlated again") == 1 and "2021-01-03 has station faults" in log
    found, expected = (
        xr.load_dataset(results / "correlations.nc"),
        Jobs(tmp_path / "kept", kept).correlate().stack(),
    )
    assert misfit(found, expected) < 1e-5 and found.notes == expected.notes
    assert not run(tmp_path, config, "correlations.nc") and not run(tmp_path, kept, "correlations.nc")
