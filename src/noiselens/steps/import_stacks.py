"""From stacks made elsewhere to correlations.nc."""

from pathlib import Path

import numpy as np

from noiselens.errors import UserError
from noiselens.formats.correlations import Layout, creating_correlations
from noiselens.formats.files import find_files
from noiselens.formats.imports.offer import Offer
from noiselens.formats.stations import choose_positions
from noiselens.log import progress
from noiselens.settings.correlations import ImportSettings

KEY = "correlations.files"


def open_offer(settings: ImportSettings, output: Path) -> Offer:
    from noiselens.formats.imports import msnoise, native, noisepy, sac_pairs

    paths = find_files(settings.files, KEY, output)
    if any(map(noisepy.is_noisepy, paths)):
        return noisepy.read_noisepy(paths)
    if any(map(msnoise.is_msnoise, paths)):
        return msnoise.read_msnoise(paths)
    with open(paths[0], "rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    if len(paths) == 1 and (is_netcdf or paths[0].endswith(".nc")):
        return native.read_native(Path(paths[0]))
    return sac_pairs.read_sac_pairs(paths, (*settings.components, "ZZ")[0])


def place(
    offer: Offer, table: Path | None, settings: ImportSettings
) -> tuple[Layout, np.ndarray, np.ndarray]:
    """The layout; and each trace's (component, pair), -1 if unused, and whether it is reversed."""
    positions = choose_positions(table, offer.positions, KEY)
    offer.notes.extend(positions.notes)
    names = [positions.full_name(name) for name in offer.names]
    for name in (name for name, full in zip(offer.names, names) if full is None):
        offer.notes.append(f"{name}: has no position in {positions.origin}, so its pairs are left out")
    if len(located := {name for name in names if name}) < 2:
        raise UserError(
            f"{positions.origin}: places fewer than two of the stations in {KEY}, "
            f"which are named {', '.join(offer.names[:5])}"
        )
    stations = positions.stations(located)
    number = np.array([stations.names.index(name) if name else -1 for name in names])
    source, receiver = number[offer.source], number[offer.receiver]
    reversed_ = source > receiver
    labels = np.array([offer.components, [name[::-1] for name in offer.components]])[
        reversed_ * 1, offer.component
    ]

    held = set(np.unique(labels).tolist())
    own_order = offer.components if offer.positions.origin.endswith(".nc") else ("ZZ",)
    components = settings.components or tuple(
        n for n in dict.fromkeys([*own_order, *sorted(held)]) if n in held
    )
    if absent := set(components) - held:
        raise UserError(
            f"correlations.components: the files hold {', '.join(sorted(held))}, not {absent.pop()}"
        )
    used = (source >= 0) & (receiver >= 0) & np.isin(labels, components)
    keys, pair = np.unique(
        (np.minimum(source, receiver) * len(stations) + np.maximum(source, receiver))[used],
        return_inverse=True,
    )
    if not len(keys):
        raise UserError(f"{KEY}: holds no pair of the stations in {positions.origin}")
    slots = np.full((2, len(used)), -1)
    slots[0, used], slots[1, used] = np.argmax(labels[used, None] == np.array(components), axis=1), pair
    half = int(min(offer.half_length, (settings.max_lag_s or np.inf) / offer.step_s + 1e-6))
    lag_s = np.arange(-half, half + 1) * offer.step_s
    band_hz = settings.band_hz or offer.band_hz
    layout = Layout(
        stations, components, *np.divmod(keys, len(stations)), lag_s, offer.windows is not None, band_hz
    )
    return layout, slots, reversed_


def run(correlations: Path, stations: Path | None, settings: ImportSettings) -> None:
    offer = open_offer(settings, Path.cwd())
    layout, (component, pair), reversed_ = place(offer, stations, settings)
    cut = offer.half_length - len(layout.lag_s) // 2
    repeated = empty = 0
    with creating_correlations(correlations, layout, offer.notes) as file:
        work = [(n, chunk) for n in range(len(layout.components)) for chunk in layout.chunks(3)]
        for index, chunk in progress(work, len(work), "importing pairs"):
            numbers = np.flatnonzero((component == index) & (pair >= chunk.start) & (pair < chunk.stop))
            stacks = np.zeros((1 + 2 * layout.has_halves, chunk.stop - chunk.start, len(layout.lag_s)), "f4")
            windows = np.zeros((2, stacks.shape[1]), "i4")
            if len(numbers):
                traces = offer.read(numbers)[..., cut : cut + len(layout.lag_s)]
                # R and T point from source to receiver, so each changes sign when the two change places.
                sign = (-1) ** sum(letter in "RT" for letter in layout.components[index])
                traces[:, reversed_[numbers]] = sign * traces[:, reversed_[numbers], ::-1]
                rows, weight = pair[numbers] - chunk.start, offer.weight[numbers] * traces[0].any(axis=1)
                empty += int((weight == 0).sum())
                repeated += int((np.bincount(rows, weight > 0) > 1).sum())
                traces *= (weight / np.bincount(rows, weight).clip(1e-30)[rows]).astype("f4")[:, None]
                if len(np.unique(rows)) == len(rows):
                    stacks[:, rows] = traces
                else:
                    np.add.at(stacks.swapaxes(0, 1), rows, traces.swapaxes(0, 1))
                if offer.windows is not None:
                    np.add.at(windows.T, rows, offer.windows[:, numbers].T)
            file["correlation"][index, chunk] = stacks[0]
            if layout.has_halves:
                file["half_stack"][:, index, chunk], file["windows"][:, index, chunk] = stacks[1:], windows
        if empty == np.count_nonzero(pair >= 0):
            raise UserError(f"{KEY}: every trace is zero or not finite")
        offer.notes.extend([f"{empty} imported traces are empty, and count as missing pairs"] * bool(empty))
        offer.notes.extend([f"{repeated} pairs are stored more than once, and are averaged"] * bool(repeated))
