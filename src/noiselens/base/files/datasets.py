"""Results as xarray datasets."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Contents, Variable


class _File:
    """A dataset that reads as an open NetCDF file does: arrays by name, and attributes."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.__dict__.update(dataset.attrs)
        self.variables = dataset.variables

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.variables[name].values
        return values.astype(object) if values.dtype.kind == "U" else values


def as_file(dataset: xr.Dataset) -> Any:
    """A dataset that looks like an open NetCDF file, so that the same readers serve both."""
    return _File(dataset)


def to_dataset(contents: Contents, settings: dict[str, Any]) -> xr.Dataset:
    """A result as an xarray dataset, with the attributes that its file would have."""
    attrs = {
        "title": contents.title,
        "settings": json.dumps(settings),
        "versions": json.dumps(netcdf.versions()),
        "notes": json.dumps(list(contents.notes)),
        "chosen": json.dumps(contents.chosen or {}, default=float),
    } | {key: value for key, value in contents.attrs.items() if value is not None}
    dataset = xr.Dataset(
        {name: (dims, np.asarray(values), own) for name, (dims, values, own) in contents.variables.items()},
        attrs=attrs,
    )
    labels = (*contents.coordinates, "depth", "latitude", "longitude")
    return dataset.set_coords([name for name in labels if name in dataset])


def to_contents(dataset: xr.Dataset, skip: tuple[str, ...] = ()) -> Contents:
    variables = {
        str(name): Variable(tuple(map(str, item.dims)), item.values, item.attrs)
        for name, item in dataset.variables.items()
        if name not in skip
    }
    notes, chosen = (json.loads(dataset.attrs.get(*pair)) for pair in (("notes", "[]"), ("chosen", "{}")))
    labels = [str(name) for name in dataset.coords]
    return Contents(dataset.attrs.get("title", ""), variables, dataset.attrs, notes, chosen, labels)


def read_dataset(path: Path) -> xr.Dataset:
    """A whole file, with its complex variables complex again."""
    dataset = netcdf.load(path)
    return dataset.assign(
        {
            name: (item.dims[:-1], netcdf.as_complex(item.values), item.attrs)
            for name, item in dataset.data_vars.items()
            if item.dims[-1:] == ("real_imag",)
        }
    )
