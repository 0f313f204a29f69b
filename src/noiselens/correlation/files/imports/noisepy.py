"""NoisePy's stores of stacks: NET.SOURCE/NET.RECEIVER/<time span>, as ASDF, NumPy archives or Zarr.

NoisePy (checked in 0.9.93) multiplies the source's conjugate by the receiver, so its lag sign is
ours, and so are its R and T. It cuts the lags with a time axis one sample short, which makes every
trace one sample late.
"""

import io
import json
import re
import tarfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from noiselens.correlation.files.imports.offer import COMPONENTS, Offer, Trace, offer_traces
from noiselens.errors import UserError, optional
from noiselens.recordings.method.stays import Site

MOMENT = r"\d{4}(?:_\d\d){5}"
STORE = re.compile(rf"(.*/({MOMENT})T({MOMENT})(?:\.h5$|\.tar\.gz$|(?=/)))")

Entry = tuple[str, str, dict[str, Any], np.ndarray]  # component, stack's name, parameters, samples


def is_noisepy(path: str) -> bool:
    return bool(STORE.match(path))


def read_noisepy(paths: Sequence[str]) -> Offer:
    spans: dict[Path, set[tuple[str, str, str]]] = defaultdict(set)
    notes = []
    for path in paths:
        if found := STORE.match(path):
            spans[Path(found[1]).parent].add((found[2], found[3], found[1]))
        elif not Path(path).name.startswith(".z"):
            notes.append(f"{path}: is not a NoisePy stack, and is skipped")
    traces, empty = [], set()
    sites: dict[str, Site] = {}
    for folder, stores in sorted(spans.items()):
        source, receiver, covered = folder.parent.name, folder.name, ""
        for start, end, store in sorted(sorted(stores, reverse=True), key=lambda span: span[0]):
            if start < covered:
                notes.append(f"{store}: overlaps another stack of this pair in time, and is skipped")
                continue
            covered = end
            for component, _, parameters, samples in _preferred(store):
                if not samples.any():
                    empty.add(component)
                    continue
                step_s, length = float(parameters["dt"]), len(samples)
                first_s, weight = -(length // 2 + 1) * step_s, max(float(parameters.get("ngood", 1)), 1)
                traces.append(
                    Trace(store, source, receiver, component, first_s, step_s, length, samples.copy, weight)
                )
                for name, end_letter in ((source, "S"), (receiver, "R")):
                    site = (float(parameters.get(key + end_letter, 0)) for key in ("lon", "lat"))
                    sites.setdefault(name, (next(site), next(site), 0.0))
    if not traces:
        raise UserError(
            f"{paths[0]}: holds no Allstack. Give NoisePy's folder of stacks, not of correlations"
        )
    if empty:
        notes.append(f"NoisePy stacks that are all zero are left out: {', '.join(sorted(empty))}")
    return offer_traces(traces, {name: site for name, site in sites.items() if any(site)}, notes)


def _preferred(store: str) -> list[Entry]:
    """The stacks over the whole span; the linear ones where there are several kinds."""
    try:
        entries = _asdf(store) if store.endswith(".h5") else _arrays(store)
    except UserError:
        raise
    except Exception as error:  # four libraries, each with errors of its own
        raise UserError(f"{store}: cannot be read as a NoisePy stack: {error!r}") from None
    whole = [entry for entry in entries if entry[1].startswith("Allstack") and entry[0] in COMPONENTS]
    kind = min((entry[1] for entry in whole), key=lambda name: (name != "Allstack_linear", name), default="")
    return [entry for entry in whole if entry[1] == kind]


def _asdf(store: str) -> list[Entry]:
    with netCDF4.Dataset(store) as file:
        file.set_auto_mask(False)
        groups = file["AuxiliaryData"].groups.items()
        return [
            (key, name, vars(item), item[:])
            for name, group in groups
            for key, item in group.variables.items()
        ]


def _arrays(store: str) -> list[Entry]:
    if store.endswith(".tar.gz"):
        with tarfile.open(store) as archive:
            held = {item.name: part.read() for item in archive if (part := archive.extractfile(item))}
        rows, metadata = np.load(io.BytesIO(held["array.npy"])), json.loads(held["params.json"])["metadata"]
    else:
        array = optional("zarr", "zarr").open_array(store, mode="r")
        rows, metadata = array[:], array.attrs["metadata"]
    return [(*entry, row) for entry, row in zip(metadata, rows) if len(entry) == 3]
