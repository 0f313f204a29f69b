"""velocity_scan.nc."""

from noiselens.base.files.netcdf import DECIBELS, Contents, variable
from noiselens.imaging.method.velocity_scan import Scan, best_velocity


def scan_contents(scan: Scan) -> Contents:
    variables = {
        "time": variable("time", scan.times_s, "s", "two-way echo time"),
        "velocity": variable("velocity", scan.speeds_m_s, "m s-1", "trial velocity"),
        "quality_db": variable(
            "time velocity", scan.quality_db, DECIBELS, "focus over the time's mean side lobes"
        ),
        "side_lobes_db": variable("time velocity", scan.side_lobes_db, DECIBELS, "side lobes over focus"),
        "best_velocity_at_time": variable(
            "time",
            [best_velocity(scan.speeds_m_s, row) for row in scan.quality_db],
            "m s-1",
            "best velocity at each time",
        ),
        "best_velocity": variable("", scan.best_m_s, "m s-1", "best velocity over all times"),
    }
    return Contents("Focusing against trial velocity and echo time", variables, {}, scan.notes)
