"""Prepare the imaged band's spectra, once for all depths."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.errors import UserError
from noiselens.formats import netcdf
from noiselens.formats.correlations import Layout, read_layout
from noiselens.formats.medium import read_medium
from noiselens.formats.netcdf import Contents, variable
from noiselens.inputs.imaging import plan_spectra
from noiselens.log import progress, warn
from noiselens.matrix import defaults
from noiselens.matrix.conditioning import Conditioning
from noiselens.matrix.responses import power
from noiselens.matrix.slowness import array_slowness_power
from noiselens.matrix.splitting import SPLITS, split
from noiselens.settings.image import SpectraSettings
from noiselens.velocity.layers import Layer

BEAMED_SOURCES = 24


def run(
    correlations: Path,
    spectra: Path,
    settings: SpectraSettings,
    layers: tuple[Layer, ...],
    datum_m: float | None,
    surface: Path | None = None,
    statics: Path | None = None,
) -> None:
    """With the surface waves' `statics`, the mute follows their speed and the traces are balanced."""
    speed_m_s, measured_m_s = read_medium(surface, layers).layers[0].velocity_m_s, None
    if statics:
        with netcdf.reading(statics) as measured:
            measured_m_s = measured.mute_velocity_m_s
    with netcdf.reading(correlations) as file:
        name = str(correlations.absolute())
        contents = compute(name, file, read_layout(file), settings, speed_m_s, datum_m, measured_m_s)
    netcdf.write(spectra, *contents)


def compute(
    origin: str,
    stacks: Any,
    layout: Layout,
    settings: SpectraSettings,
    speed_m_s: float,
    datum_m: float | None,
    measured_m_s: float | None = None,
) -> Contents:
    """`stacks` gives the arrays of a correlations.nc by name. `measured_m_s` is the surface waves' mute."""
    header, conditioning, chosen = plan_spectra(layout, settings, speed_m_s, datum_m)
    if measured_m_s:
        mute_m_s = conditioning.mute_velocity_m_s if settings.mute_velocity_m_s else measured_m_s
        conditioning = replace(conditioning, mute_velocity_m_s=mute_m_s, balance=True)
        chosen["image.mute_velocity_m_s"] = mute_m_s
    matrices, gathers, scale, methods = _transform(stacks, layout, conditioning)
    if not scale:
        raise UserError(
            f"{origin}: has nothing to image: the {layout.components[0]} pairs are empty, or "
            "all their lags are muted. See image.mute_velocity_m_s and max_lag_s"
        )
    counts = {name: count for name, count in zip(SPLITS, methods) if count}
    header = replace(header, scale=scale, split=max(counts, key=counts.__getitem__))
    chosen["validation: pairs split by"] = ", ".join(f"{name} ({count})" for name, count in counts.items())
    chosen["image: component"] = layout.components[0]
    notes = defaults.aliasing(header.stations, speed_m_s, header.band.high_hz)
    if not measured_m_s:  # the plain spectra have said so already
        warn(notes)

    slowness_s_m = np.linspace(-1.5, 1.5, 61) / speed_m_s
    beam = array_slowness_power(gathers, header.frequency_hz, header.stations.xy_m, slowness_s_m)
    variables = header.variables | {
        "spectra": variable(
            "part frequency source receiver", matrices, "1", "full stack and noise, over scale"
        ),
        "slowness_north": variable("slowness_north", slowness_s_m, "s m-1", "slowness along north"),
        "slowness_east": variable("slowness_east", slowness_s_m, "s m-1", "slowness along east"),
        "array_power": variable("slowness_north slowness_east", beam, "1", "beam power before the mute"),
    }
    return Contents("The imaged band's response matrices", variables, header.attributes, notes, chosen)


def _transform(
    stacks: Any, layout: Layout, conditioning: Conditioning
) -> tuple[np.ndarray, np.ndarray, float, list[int]]:
    """The matrices over their rms, a few sources' unmuted gathers, that rms, and the pairs split each way."""
    count, bins = len(layout.stations), len(conditioning.frequency_hz)
    matrices = np.zeros((2, bins, count, count), np.complex64)
    beamed = np.full(count, -1)
    beamed[:: -(-count // BEAMED_SOURCES)] = np.arange(len(beamed[:: -(-count // BEAMED_SOURCES)]))
    gathers = np.zeros((bins, beamed.max() + 1, count), complex)
    methods, energy = np.zeros(len(SPLITS), int), 0.0
    chunks = layout.chunks(16)
    for chunk in progress(chunks, len(chunks), "spectra"):
        source, receiver = layout.source[chunk].astype(int), layout.receiver[chunk].astype(int)
        halves = [
            stacks[name][:, 0, chunk] if layout.has_halves else None for name in ("half_stack", "windows")
        ]
        parts, method = split(
            stacks["correlation"][0, chunk], halves[0], halves[1], source * count + receiver
        )
        # An autocorrelation holds its own station's noise, which no stack averages out.
        used = (source != receiver) & parts[0].any(axis=1)
        source, receiver, parts = source[used], receiver[used], parts[:, used]
        methods += np.bincount(method[used], minlength=len(SPLITS))
        values = conditioning.spectra(parts, layout.stations.distance_m[source, receiver])
        energy += power(values[0]).sum()
        matrices[:, :, source, receiver] = values.swapaxes(1, 2)
        for a, b in ((source, receiver), (receiver, source)):
            rows = beamed[a] >= 0
            gathers[:, beamed[a[rows]], b[rows]] = conditioning.transform(parts[0, rows]).T
    scale = float(np.sqrt(energy / bins / max(methods.sum(), 1)))
    for matrix in matrices.reshape(-1, count, count):
        matrix /= scale or 1
        matrix += matrix.T
    return matrices, gathers, scale, methods.tolist()
