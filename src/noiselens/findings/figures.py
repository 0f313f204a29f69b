"""What was found in the image, how sure it is, and where it lies."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.drawing.labels import name_points
from noiselens.base.drawing.parts import Lead, Listing, Picture, Results, Section, length_unit, panels
from noiselens.base.drawing.planes import LABELS, draw, extent_of
from noiselens.base.wording import counted, listed, place_text, significant, three_digits
from noiselens.findings.files.table import ERRORS, PLACE, Row, read_rows

SIGNS = {1: "higher impedance", -1: "lower impedance", None: "not told"}
DOUBTFUL = 0.05  # of `by_chance`
MOST_MAPS, MOST_LABELS, MOST_LED = 6, 30, 5
COLOURS = {"point": "#c2185b", "reflector": "#1565c0"}


def sections(results: Results) -> list[Section]:
    if not results.paths("findings"):
        return []
    rows, (horizons,) = read_rows(*results.paths("findings")), map(results.read, results.paths("horizons"))
    frame = results.read(results.paths("image")[0])
    scale = _Scale(extent_of(frame))
    text, left_out = [summary(rows, scale)], json.loads(horizons.left_out)
    listings = [_table(rows, horizons, scale)] if rows else []
    if rows:
        text.append(
            "Errors are standard errors. They hold the scatter between two independent parts of the data, "
            f"the size that a point may have, and {three_digits(100 * horizons.velocity_error)} % of error "
            "in the velocities (findings.velocity_error). A reflector's row is the place where it stands "
            'highest. "Expected by chance" is how many echoes as strong the whole image would hold if it had '
            "only noise and clutter (waves that repeat, but are no echoes). Click a name to see it in the "
            "explorer."
        )
    if left_out:
        text.append("The last table lists the echoes that stand above the noise too, and are not reported.")
        header = ["left out", *(f"{LABELS[name]} ({scale.unit})" for name in ("x", "y", "depth")), "why"]
        lines = [[own["kind"], *map(scale.number, own["place_m"]), own["why"]] for own in left_out]
        listings.append(Listing(header, lines))
    pictures = [_overview(rows, horizons, frame, scale)] if rows else []
    if horizons.sizes["horizon"] and min(horizons.sizes["x"], horizons.sizes["y"]) > 1:
        pictures.append(_maps(horizons, scale))
    return [Section("Findings", text, pictures, listings, lead=_lead(rows, horizons, scale))]


class _Scale:
    def __init__(self, extent_m: float) -> None:
        self.extent_m, (self.unit, self.metres) = extent_m, length_unit(extent_m)

    def number(self, length_m: float, error_m: float | None = None, more: int = 1) -> str:
        """To `more` digits past its error's first, or without one to about a hundredth of the image."""
        first = -int(np.floor(np.log10((error_m or self.extent_m / 50) / self.metres)))
        digits = max(0, first + (more if error_m else 0))
        text = f"{length_m / self.metres:z.{digits}f}"
        return text if error_m is None else f"{text}\u00a0\u00b1\u00a0{error_m / self.metres:.{digits}f}"


def summary(rows: Sequence[Row], scale: _Scale) -> str:
    parts, faint = [], [row["name"] for row in rows if row["by_chance"] > DOUBTFUL]
    for kind, noun in (("reflector", "reflector"), ("point", "point scatterer")):
        if depths_m := sorted(r["depth_m"] for r in rows if r["kind"] == kind and r["name"] not in faint):
            depths = listed([three_digits(depth_m / scale.metres) for depth_m in depths_m])
            parts.append(f"{len(depths_m)} {noun}{'s' * (len(depths_m) > 1)}, at {depths} {scale.unit} depth")
    clearly = "clearly " * bool(rows)
    nothing = f"No reflector and no point scatterer stands {clearly}above the noise and the clutter."
    doubt = f" Too faint to be sure of, and perhaps clutter: {listed(faint)}." * bool(faint)
    return (f"Found {'; and '.join(parts)}." if parts else nothing) + doubt


def _lead(rows: Sequence[Row], horizons: xr.Dataset, scale: _Scale) -> Lead:
    sure = [row for row in rows if row["by_chance"] <= DOUBTFUL]
    faint = [row["name"] for row in rows if row not in sure]
    counts = [
        counted(count, noun)
        for kind, noun in (("reflector", "reflector"), ("point", "point scatterer"))
        if (count := sum(row["kind"] == kind for row in sure))
    ]
    shown = sorted(sure, key=lambda row: row["by_chance"])[: MOST_LED - (len(sure) > MOST_LED)]
    found = [_line(row, horizons, scale) for row in sure if row in shown]
    found += [f"And {len(sure) - len(shown)} more, which findings.csv lists."] * (len(sure) > len(shown))
    text = []
    if sure:
        low, high = (f"{pick(row['snr_db'] for row in sure):.0f}" for pick in (min, max))
        text.append(
            f"{'The findings are' if sure[1:] else 'The finding is'} "
            f"{low if low == high else f'{low} to {high}'} dB above the noise, with the station pairs in "
            "agreement. Depths assume that the velocities are right to "
            f"{three_digits(100 * horizons.velocity_error)} %."
        )
    text += [f"Too faint to be sure of: {listed(faint, 4)}."] * bool(faint)
    nothing = f"Found no {'clear ' * bool(faint)}reflector or scatterer"
    return Lead(f"Found {' and '.join(counts)}" if sure else nothing, found, text)


def _line(row: Row, horizons: xr.Dataset, scale: _Scale) -> str:
    start = (
        f"{row['name'].capitalize()}: {scale.number(row['depth_m'], row['depth_error_m'], 0)} {scale.unit} "
        "deep"
    )
    if row["kind"] == "reflector":
        share = float(horizons.found.sel(horizon=row["name"]).mean())
        sign = {1: ", harder below", -1: ", softer below"}.get(row["sign"], "")
        return f"{start}, across {100 * share:.0f} % of the image{sign}."
    if row.get("latitude") is not None:
        decimals = int(np.clip(np.ceil(-np.log10(min(row["x_error_m"], row["y_error_m"]) / 1e5)), 2, 7))
        return f"{start}, at {place_text(row['latitude'], row['longitude'], decimals)}."
    east, north = (scale.number(row[name]) for name in PLACE[:2])
    return f"{start}, at east {east}, north {north} {scale.unit}."


def _table(rows: Sequence[Row], horizons: xr.Dataset, scale: _Scale) -> Listing:
    top_db = max(row["strength_db"] for row in rows)

    def cells(row: Row) -> Iterator[str]:
        yield row["name"]
        for place, error in zip(PLACE, ERRORS):
            yield scale.number(row[place], row[error])
        yield from (f"{level_db:z.0f}" for level_db in (row["snr_db"], row["strength_db"] - top_db))
        yield SIGNS[row["sign"]]
        yield f"{significant(row['by_chance'], 1):g}" if row["by_chance"] >= 1e-3 else "under 0.001"
        yield (
            ""
            if row["kind"] == "point"
            else f"{100 * float(horizons.found.sel(horizon=row['name']).mean()):.0f} %"
        )

    lengths = [f"{LABELS[name]} ({scale.unit})" for name in ("x", "y", "depth")]
    header = ["finding", *lengths, "over noise (dB)", "strength (dB)", "sign", "expected by chance", "covers"]
    return Listing(header, [[*cells(row)] for row in rows])


def _overview(rows: Sequence[Row], horizons: xr.Dataset, frame: xr.Dataset, scale: _Scale) -> Picture:
    """The map and the two side views, of which a line has one."""
    along = [name for name in ("x", "y") if frame.sizes[name] > 1] or ["x"]
    views = [("x", "y")] * (len(along) > 1) + [(name, "depth") for name in along]
    figure, (axes,) = panels(1, len(views), 4.2)
    for panel, (across, down) in zip(axes, views):
        if down == "y":
            panel.plot(frame.station_x / scale.metres, frame.station_y / scale.metres, "^", color="0.7", ms=3)
            panel.set_aspect("equal", "datalim")
        else:
            _draw_horizons(panel, horizons, across, scale)
            limits = np.array([frame.depth.max(), frame.depth.min()]) / scale.metres
            panel.update_datalim(np.c_[frame[across][[0, -1]] / scale.metres, limits])
            panel.autoscale_view()
            panel.invert_yaxis()
        named = {}
        for rank, row in enumerate(rows):
            at = row[f"{across}_m"] / scale.metres, row[f"{down}_m"] / scale.metres
            if row["kind"] == "point":
                errors = (row[f"{name}_error_m"] / scale.metres for name in (down, across))
                face = "white" if row["by_chance"] > DOUBTFUL else COLOURS["point"]
                panel.errorbar(*at, *errors, "o", color=COLOURS["point"], mfc=face, ms=5, lw=1)
            if rank < MOST_LABELS and (row["kind"] == "point" or down == "depth"):
                named[row["name"].removeprefix("point ")] = at
        name_points(panel, [*named], [*named.values()])
        panel.set(xlabel=f"{LABELS[across]} ({scale.unit})", ylabel=f"{LABELS[down]} ({scale.unit})")
    points = [row for row in rows if row["kind"] == "point"]
    sentences = {
        "The findings from above and from the side. Triangles are stations.": len(views) > 1,
        "The findings from the side.": len(views) == 1,
        "Points have their numbers and standard errors.": points,
        "Open ones are too faint to be sure of.": any(row["by_chance"] > DOUBTFUL for row in points),
        "A reflector is drawn at its median depth along the line of sight, and shaded over its range and "
        "error.": len(points) < len(rows),
    }
    caption = " ".join(sentence for sentence, holds in sentences.items() if holds)
    return Picture(figure, caption)


def _draw_horizons(panel: Any, horizons: xr.Dataset, across: str, scale: _Scale) -> None:
    other, place = {"x": "y", "y": "x"}[across], horizons[across] / scale.metres
    for index in range(horizons.sizes["horizon"]):
        own = horizons.isel(horizon=index)
        depth, error = (
            own[name].where(own.found) / scale.metres for name in ("horizon_depth", "horizon_depth_error")
        )
        band = (depth - error).min(other), (depth + error).max(other)
        panel.fill_between(place, *band, color=COLOURS["reflector"], alpha=0.15, lw=0)
        middle = np.ma.median(np.ma.masked_invalid(depth.transpose(across, other).values), axis=1)
        panel.plot(place, middle, color=COLOURS["reflector"], marker="." if len(place) == 1 else "")


def _maps(horizons: xr.Dataset, scale: _Scale) -> Picture:
    shown = np.sort(np.argsort(-horizons.found.sum(["y", "x"]).values)[:MOST_MAPS])
    rows, columns = -(-len(shown) // 3), min(len(shown), 3)
    figure, axes = panels(rows, columns, 3.2 * rows, min(4.2 * columns, 10))
    for panel in axes.flat[len(shown) :]:
        panel.remove()
    for panel, index in zip(axes.flat, shown):
        own = horizons.isel(horizon=index)
        mesh = draw(
            panel, own.horizon_depth.where(own.found) / scale.metres, scale.extent_m, cmap="viridis_r"
        )
        panel.set(title=str(own.horizon.values), facecolor="0.9")
        figure.colorbar(mesh, ax=panel, label=f"depth ({scale.unit})", shrink=0.8).ax.invert_yaxis()
    rest = " horizons.nc has the smaller ones too." * (len(shown) < horizons.sizes["horizon"])
    return Picture(
        figure, f"Each reflector's depth. It is grey where it is not found, and ends where it steps.{rest}"
    )
