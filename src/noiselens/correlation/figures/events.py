"""The earthquakes: which were used, their spectra, and how their stack converges."""

from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import Picture, Section, length_unit, panels, time_unit
from noiselens.base.wording import three_digits

METHODS = {"correlation": "correlation", "coherence": "coherence", "mdd": "multidimensional deconvolution"}


def sections(data: xr.Dataset) -> list[Section]:
    lengths_s = data.window_length.values
    text = [
        f"{data.sizes['event']} events are stacked by {METHODS[data.method]}, in windows of "
        f"{three_digits(lengths_s.min())} to {three_digits(lengths_s.max())} s. The stations recorded "
        f"{int(data.recorded.sum()):,} traces, and {int(data.filled.sum()):,} more are filled in."
    ]
    pictures = [_coverage(data), _spectra(data)]
    if data.sizes["station"] > 1:
        pictures.append(_convergence(data))
    if "point_spread" in data:
        pictures += [_point_spread(data.sel(line=name)) for name in data.line.values]
    return [Section("Earthquakes", text, pictures)]


def _coverage(data: xr.Dataset) -> Picture:
    located = data.isel(event=data.located.values)
    mapped = bool(located.sizes["event"])
    figure, axes = panels(1, 1 + mapped, 3.4, width_ratios=[2, 1][: 1 + mapped])
    bars, names = axes[0, 0], data.station.values
    bars.bar(range(len(names)), data.recorded, color="0.55", label="recorded")
    bars.bar(range(len(names)), data.filled, bottom=data.recorded, color="C1", label="filled")
    shown = range(0, len(names), 1 + len(names) // 36)
    bars.set_xticks(shown, names[list(shown)], rotation=90, fontsize=7)
    bars.set(ylabel="events", title="Traces at each station", ylim=(0, 1.18 * data.sizes["event"]))
    if data.filled.any():
        bars.legend(ncols=2, loc="upper right")
    caption = "How many events each station recorded."
    if data.filled.any():
        caption += (
            " A filled trace is interpolated between the stations to either side, and adds nothing new."
        )
    if mapped:
        unit, metres = length_unit(float(located.distance.max()) or 1)
        angle, radius = np.radians(located.back_azimuth), located.distance / metres
        axes[0, 1].scatter(radius * np.sin(angle), radius * np.cos(angle), 12, "C3")
        axes[0, 1].plot(0, 0, "k^")
        axes[0, 1].set(xlabel=f"east ({unit})", ylabel=f"north ({unit})", title="Epicentres")
        axes[0, 1].axis("equal")
        caption += (
            " The triangle is the array. If the epicentres lie to one side, so do the waves' directions."
        )
    return Picture(figure, caption)


def _median(plot: Any, level_db: xr.DataArray, colour: str, label: str) -> None:
    level_db = level_db.dropna("frequency", thresh=max(int(level_db.count("event").max()) // 2, 1))
    if level_db.size:
        low, middle, high = level_db.quantile([0.1, 0.5, 0.9], "event")
        plot.fill_between(level_db.frequency, low, high, color=colour, alpha=0.2, lw=0)
        plot.semilogx(level_db.frequency, middle, colour, label=label)


def _spectra(data: xr.Dataset) -> Picture:
    signal_db, noise_db = (
        xr.apply_ufunc(np.log10, p.where(p > 0)) * 10 for p in (data.power, data.noise_power)
    )
    has_noise = bool((signal_db - noise_db).notnull().any())
    figure, axes = panels(1, 1 + has_noise, 3.2, sharex=True)
    _median(axes[0, 0], signal_db, "C0", "in the window")
    _median(axes[0, 0], noise_db, "0.4", "before P")
    axes[0, 0].set(ylabel="power density (dB, recorded units)", title="Spectra")
    if has_noise:
        _median(axes[0, 1], signal_db - noise_db, "C2", "window over noise")
        axes[0, 1].set(ylabel="dB", title="Signal to noise")
    for plot in axes[0]:
        plot.axvspan(*data.band_hz, color="gold", alpha=0.15, label="band_hz")
        plot.set_xlabel("frequency (Hz)")
        plot.xaxis.set(major_formatter="{x:g}", minor_formatter="")
        plot.legend()
    caption = "The median over events, and the range of four in five. Choose band_hz where the windows stand "
    return Picture(figure, caption + ("over the noise." if has_noise else "out; no noise before P is known."))


def _convergence(data: xr.Dataset) -> Picture:
    figure, axes = panels(1, 2 + ("rank" in data), 3.2)
    unit, metres = length_unit(float(data.pair_distance.values.max(initial=1)))
    titles = {
        "similarity": "Against the final stack",
        "half_similarity": "Alternate events against each other",
    }
    for plot, (name, title) in zip(axes[0], titles.items()):
        for reach_m, values in zip(data.pair_distance.values, data[name].values):
            plot.plot(data.stacked, values, ".-", label=f"pairs to {three_digits(reach_m / metres)} {unit}")
        plot.set(xlabel="events stacked", ylabel="correlation coefficient", title=title)
        plot.set_ylim(data[name].values.min(initial=0) - 0.05, 1.02)
    if data.sizes["pair_distance"]:
        axes[0, 0].legend()
    caption = (
        f"Convergence of {data.component}. The first curves reach one even for noise. The second compare two "
        "stacks that share no event, and so agree only in what repeats."
    )
    if "rank" in data:
        for name, rank in zip(data.line.values, data["rank"].values):
            axes[0, 2].plot(data.mdd_frequency, rank, label=name)
        axes[0, 2].set(xlabel="frequency (Hz)", ylabel="singular values kept", title="Deconvolution", ylim=0)
        axes[0, 2].legend()
        caption += (
            " Both are of the correlations before deconvolution. Few singular values mean few directions."
        )
    return Picture(figure, caption)


def _point_spread(data: xr.Dataset) -> Picture:
    """As Nishitsuji et al. (2016), figures 9 and 15."""
    data = data.isel(station=data.in_line.values)
    offset_m, lag_s = data.offset.values, data.lag.values
    (unit, metres), (clock, seconds) = length_unit(float(np.ptp(offset_m))), time_unit(lag_s[-1])
    nearest = abs(np.linspace(offset_m.min(), offset_m.max(), 300)[:, None] - offset_m).argmin(axis=1)
    across = offset_m.min() / metres, offset_m.max() / metres
    figure, axes = panels(1, 3, 4.2)
    peaks = abs(data.gather.values).max(axis=1, keepdims=True).clip(1e-30)
    for plot, name, title in zip(
        axes[0], ("gather", "point_spread"), ("Correlations", "Point-spread function")
    ):
        extent = (*across, lag_s[-1] / seconds, lag_s[0] / seconds)
        plot.imshow(
            (data[name].values / peaks)[nearest].T,
            "RdBu_r",
            vmin=-0.5,
            vmax=0.5,
            aspect="auto",
            extent=extent,
        )
        plot.set(ylabel=f"lag ({clock})", title=title)
    frequency_hz = np.fft.rfftfreq(len(lag_s), lag_s[1] - lag_s[0])
    band = (frequency_hz >= data.band_hz[0]) & (frequency_hz <= data.band_hz[1])
    size = abs(np.fft.rfft(data.point_spread.values))[nearest][:, band].T
    extent = (*across, data.band_hz[1], data.band_hz[0])
    image = axes[0, 2].imshow(size / (size.max(initial=0) or 1), vmin=0, aspect="auto", extent=extent)
    figure.colorbar(image, label="amplitude over the largest")
    axes[0, 2].set(ylabel="frequency (Hz)", title="Its spectrum")
    for plot in axes[0]:
        plot.set_xlabel(f"offset ({unit})")
    return Picture(
        figure,
        f"What MDD divides out on {data.line.item()}, for a source at the middle station; the traces are "
        "scaled to their peaks. Waves from all sides would give one narrow spot, and waves "
        "from one side a slanting streak.",
    )
