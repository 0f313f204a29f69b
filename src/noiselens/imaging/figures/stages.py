"""The weights against clutter, and the picture after each stage of the imaging."""

import xarray as xr

from noiselens.base.drawing.colours import INTENSITY
from noiselens.base.drawing.parts import Picture, Section, decibels, length_unit, panels, time_unit
from noiselens.base.drawing.planes import LABELS, across_line, along_line, draw, extent_of, station_dots
from noiselens.base.wording import three_digits
from noiselens.imaging.figures.image import standing_db, telling_depths

RANGE_DB = 15
STAGES = {
    "intensity_raw": "raw",
    "intensity_weighted": "with weights",
    "intensity_statics": "with delays",
    "intensity": "final",
}


def sections(image: xr.Dataset) -> list[Section]:
    """The weights, and the picture after each stage. An image without statics has no such section."""
    if "statics" not in image:
        return []
    text, pictures = [], []
    if "clutter_weight" in image:
        speed_m_s = float(image.clutter_velocity)
        wave = (
            f"The wave that is weighed down as clutter moves at about {three_digits(speed_m_s)} m/s."
            if speed_m_s
            else "No wave that crosses the array stands out."
        )
        text.append(f"{wave} Each pair and lag of {image.attrs['component']} is weighted by how quiet it is.")
        pictures.append(_weights(image))
    return [Section("From the raw image to the final one", text, [*pictures, _stages(image)])]


def _weights(image: xr.Dataset) -> Picture:
    figure, axes = panels(1, 3, 3.8)
    (unit, metres), (time, seconds) = length_unit(extent_of(image)), time_unit(float(image.clutter_lag.max()))
    places = image.clutter_offset / metres, image.clutter_lag / seconds
    views = (
        (image.clutter_db, "power", "over the quiet lags (dB)", {"cmap": "magma", "vmin": 0}),
        (image.clutter_weight, "weight and mute", "weight", {"cmap": "viridis", "vmin": 0, "vmax": 1}),
    )
    for panel, (values, title, label, style) in zip(axes[0], views):
        figure.colorbar(
            panel.pcolormesh(*places, values.T, rasterized=True, **style), label=label, location="bottom"
        )
        panel.set(title=title, xlabel=f"offset ({unit})", ylabel=f"lag ({time})")
        panel.invert_yaxis()
    dots = station_dots(axes[0, 2], image, image.station_weight, cmap="viridis", vmin=0, vmax=1)
    figure.colorbar(dots, label="weight", location="bottom")
    axes[0, 2].set_title("mean weight of a station's pairs")
    caption = (
        "Left: a typical pair's power. Early power and its fading coda count as clutter, and power that "
        "rises again later as echoes. Middle: the weight that follows, which each pair's own loudness "
        "then changes. Right: a station with a low weight is noisy, or stands on ground that rings. The "
        "image is dimmer where the weights are low."
    )
    return Picture(figure, caption)


def _stages(image: xr.Dataset) -> Picture:
    unit, metres = length_unit(extent_of(image))
    stages = {name: title for name, title in STAGES.items() if name in image}
    if not image.statics.any():
        stages.pop("intensity_statics", None)
    cuts = [("depth", float(depth_m)) for depth_m in image.depth[telling_depths(image, 1)]]
    if image.sizes["depth"] > 1 and image.sizes["x"] * image.sizes["y"] > 1:
        across, along = ("x", "y") if image.sizes["y"] >= image.sizes["x"] else ("y", "x")
        cuts.append((across, float(standing_db(image).max(["depth", along]).idxmax())))
    views = {f"{LABELS[axis]} {at_m / metres:g} {unit}\n": image.sel({axis: at_m}) for axis, at_m in cuts}
    if across_line(image) and image.sizes["depth"] > 1:
        views = {"": along_line(image)}
    figure, axes = panels(
        len(views), len(stages), 4.5 if "" in views else 2.7 * len(views), sharex="row", sharey="row"
    )
    for row, (place, view) in zip(axes, views.items()):
        for panel, (name, title) in zip(row, stages.items()):
            plane = view[name]
            mesh = draw(
                panel,
                decibels(plane / (float(plane.max()) or 1)),
                extent_of(image),
                cmap=INTENSITY,
                vmin=-RANGE_DB,
                vmax=0,
            )
            panel.set_title(place + title)
            panel.set_ylabel(panel.get_ylabel() if panel is row[0] else "")
    figure.colorbar(mesh, ax=axes, label="intensity over the panel's largest (dB)", shrink=0.8)
    told = [
        "Weights turn down the loud lags and pairs, where surface waves would be."
        * ("intensity_weighted" in image),
        "Delays correct for the ground under each station." * bool(image.statics.any()),
        "The final image adds any correction that each depth kept.",
    ]
    return Picture(
        figure, " ".join(["The picture after each stage, from left to right.", *filter(None, told)])
    )
