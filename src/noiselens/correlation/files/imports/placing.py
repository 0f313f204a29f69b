"""Recognise stacks made elsewhere, and find each one's place in correlations.nc."""

from pathlib import Path

import numpy as np

from noiselens.base.files.finding import find_files
from noiselens.base.geometry import misplaced
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.imports import msnoise, native, noisepy, sac_pairs
from noiselens.correlation.files.imports.offer import Offer
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.errors import UserError
from noiselens.recordings.files.places import GPS_M
from noiselens.recordings.files.stations import choose_positions
from noiselens.recordings.method.stays import separations_m

KEY = "correlations.files"


def open_offer(settings: ImportSettings, output: Path) -> Offer:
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
    if len(located := {name for name in names if name}) < min(len(names), 2):
        few = "fewer than two" if names[1:] else "none"
        raise UserError(
            f"{positions.origin}: places {few} of the stations in {KEY}, "
            f"which are named {', '.join(offer.names[:5])}"
        )
    stations = positions.stations(located)
    for name in stations.names:
        sites = [stay.site for stay in positions.stays.get(positions.names.find(name) or "", [])]
        if sites and separations_m(sites[0], sites, positions.geographic).max() > GPS_M:
            offer.notes.append(
                f"{name}: has several positions in {positions.origin}, and stacks do not say at which they "
                "were recorded. The first is used"
            )
    offer.notes.extend(misplaced(stations))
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
    roles = None if offer.roles is None else offer.roles[:, [names.index(name) for name in stations.names]]
    layout = Layout(
        stations,
        components,
        *np.divmod(keys, len(stations)),
        lag_s,
        offer.windows is not None,
        band_hz,
        roles,
    )
    return layout, slots, reversed_
