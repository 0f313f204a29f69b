"""The report on the station delays that all depths share."""

import xarray as xr

from noiselens.base.drawing.parts import Picture, Results, Section, length_unit, panels, time_unit
from noiselens.base.drawing.planes import extent_of, station_dots
from noiselens.base.wording import three_digits


def sections(results: Results) -> list[Section]:
    return results.each("image", _delay_sections)


def _delay_sections(image: xr.Dataset) -> list[Section]:
    if "statics" not in image or not image.statics.any():
        return []
    return [
        Section("Station delays", [*filter(None, [image.attrs.get("statics_summary")])], [_delays(image)])
    ]


def _delays(image: xr.Dataset) -> Picture:
    views = {"delay of a vertical ray": image.statics}
    if "ground_delay" in image and "echo_delay" in image and image.echo_delay.any():
        views["the part that the echoes added"] = image.echo_delay
    figure, axes = panels(1, len(views), 4.5)
    largest_s = float(abs(image.statics).max())
    (time, seconds), metres = time_unit(largest_s), length_unit(extent_of(image))[1]
    style = {"cmap": "RdBu_r", "vmin": -largest_s / seconds, "vmax": largest_s / seconds}
    caption = "The delays that the image corrects for. Red is late, as over slow ground, and blue is early."
    if "ground_delay" in image:
        places = image.ground_east / metres, image.ground_north / metres
        axes[0, 0].pcolormesh(
            *places, image.ground_delay / seconds, shading="gouraud", rasterized=True, **style
        )
        caption += (
            " The map under them is the surface waves' part. It lies in the top "
            f"{three_digits(float(image.ground_thickness))} m, and a slanting ray takes the delay of the "
            "ground that it crosses there."
        )
    for panel, (title, delay_s) in zip(axes[0], views.items()):
        dots = station_dots(panel, image, delay_s / seconds, **style)
        panel.set_title(title)
    figure.colorbar(dots, ax=axes[0], label=f"one-way delay ({time})")
    if "ground_delay" in image:  # the map gives even a line some width
        for panel in axes[0]:
            panel.set_aspect("equal", "box", "C")
    return Picture(figure, caption)
