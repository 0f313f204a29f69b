import numpy as np
import obspy
import pytest

from noiselens.section.files.segy import write_segy

XY_M = np.array([[500_000.25, 500_100.5], [-20.0, 4_200_000.0]])


@pytest.mark.parametrize("step_s", [0.004, 0.25, 1 / 300])
def test_obspy_reads_the_section_back_at_its_true_times(tmp_path, step_s):
    def wave(time_s):
        return np.sin(2 * np.pi * time_s[:, None] / (12 * step_s) + [0, 1])

    assert not write_segy(tmp_path / "a.sgy", wave(np.arange(200) * step_s), step_s, XY_M, np.ones(2), ["Ü"])
    stream = obspy.read(tmp_path / "a.sgy", "SEGY", unpack_trace_headers=True)
    np.testing.assert_allclose(np.transpose([t.data for t in stream]), wave(stream[0].times()), atol=5e-3)
    assert stream[0].times()[-1] == pytest.approx(199 * step_s, abs=step_s)
    header = stream[1].stats.segy.trace_header
    x = header.x_coordinate_of_ensemble_position_of_this_trace
    assert x / -header.scalar_to_be_applied_to_all_coordinates == pytest.approx(XY_M[0, 1], abs=0.01)


def test_an_ultrasonic_step_is_written_in_another_unit_and_says_so(tmp_path):
    notes = write_segy(tmp_path / "a.sgy", np.ones((50, 2)), 4e-8, XY_M, np.ones(2), [])
    assert "nanoseconds" in notes[0]
    assert obspy.read(tmp_path / "a.sgy", "SEGY")[0].stats.delta == pytest.approx(40e-6)
