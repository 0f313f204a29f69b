"""Focusing against trial velocity."""

import xarray as xr

from noiselens.report.image import edges
from noiselens.report.parts import Picture, Section, panels, time_unit


def sections(scan: xr.Dataset) -> list[Section]:
    clock, seconds = time_unit(float(scan.time.max()))
    times, best_m_s = scan.time.values / seconds, float(scan.best_velocity)
    figure, axes = panels(1, 1)
    panel = axes[0, 0]
    mesh = panel.pcolormesh(
        edges(scan.velocity.values, best_m_s / 50), edges(times, times[0] / 10), scan.quality_db
    )
    panel.plot(scan.best_velocity_at_time, times, "wo", markeredgecolor="k")
    panel.axvline(best_m_s, color="w", linestyle=":")
    panel.set(xlabel="trial velocity (m/s)", ylabel=f"two-way time ({clock})")
    panel.invert_yaxis()
    figure.colorbar(mesh, label="focus over side lobes (dB)")
    text = (
        f"Echoes focus best in a uniform medium of {best_m_s:.0f} m/s, at up to {float(scan.quality_db.max()):.0f} dB "
        "over their side lobes. Under layers this is a mean speed down to the echo. The scan is not validated on "
        "held-out data: believe a ridge, not a lone peak."
    )
    caption = "A bright ridge marks the speed at which echoes focus. Dots mark the best speed at each time."
    return [Section("Velocity scan", [text], [Picture(figure, caption)])]
