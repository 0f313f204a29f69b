"""Focusing against trial velocity."""

import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, panels, time_unit
from noiselens.base.drawing.planes import edges


def sections(scan: xr.Dataset) -> list[Section]:
    clock, seconds = time_unit(float(scan.time.max()))
    times, best_m_s = scan.time.values / seconds, float(scan.best_velocity)
    figure, axes = panels(1, 2, sharey=True)
    cells = edges(scan.velocity.values, best_m_s / 50), edges(times, times[0] / 10)
    views = (
        (scan.quality_db, "viridis", "focusing quality (dB)"),
        (scan.side_lobes_db, "viridis_r", "side lobes (dB)"),
    )
    for panel, (values, colours, label) in zip(axes[0], views):
        figure.colorbar(panel.pcolormesh(*cells, values, cmap=colours), label=label)
        panel.axvline(best_m_s, color="w", linestyle=":")
        panel.set_xlabel("trial velocity (m/s)")
    axes[0, 0].plot(scan.best_velocity_at_time, times, "wo", markeredgecolor="k")
    axes[0, 0].set_ylabel(f"two-way time ({clock})")
    axes[0, 0].invert_yaxis()
    text = (
        f"The focus is sharpest in a uniform medium of {best_m_s:.0f} m/s, at up to "
        f"{float(scan.quality_db.max()):.0f} dB over its side lobes. Under layers this is a mean speed "
        "down to the echo. Noise has a sharpest focus too: believe a ridge, not a lone peak."
    )
    if best_m_s in scan.velocity.values[[0, -1]]:
        text += " That speed is the last one tried, so the best may lie beyond velocity_scan.velocities_m_s."
    caption = (
        "Echoes would form a bright ridge at the speed that focuses them. Dots mark the best speed at each "
        "time."
    )
    caption += " The side lobes are lowest at a speed that is a few percent too slow."
    return [Section("Velocity scan", [text], [Picture(figure, caption)])]
