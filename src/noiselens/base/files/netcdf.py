"""NetCDF-4 files by the CF conventions, written atomically and stamped with what made them.

This module uses netCDF4 directly, because importing xarray costs every job half a second.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from noiselens import __version__
from noiselens.base.files.atomic import atomic
from noiselens.errors import UserError

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 2
DECIBELS = "0.1 lg(re 1)"  # as UDUNITS, and so CF, writes them
PACKAGES = ("numpy", "scipy", "obspy", "pymseed", "netCDF4", "xarray", "snakemake")

# The step runner fills this in, so that no step can forget to record its settings and inputs.
provenance: dict[str, Any] = {"step": "noiselens", "settings": {}, "inputs": {}}


class Variable(NamedTuple):
    """An array with named axes. An xarray variable has the same three fields, and serves as well."""

    dims: tuple[str, ...]
    values: Any
    attrs: dict[str, Any]


class Contents(NamedTuple):
    """A result in memory: the arguments of `write` after the path."""

    title: str
    variables: dict[str, Variable]
    attrs: dict[str, Any]
    notes: Sequence[str] = ()
    chosen: Mapping[str, Any] | None = None
    coordinates: Sequence[str] = ()

    def after(self, notes: Sequence[str], chosen: Mapping[str, Any] | None = None) -> "Contents":
        """With the notes and derived defaults of the files that it was made from, before its own."""
        return self._replace(
            notes=list(dict.fromkeys([*notes, *self.notes])), chosen={**(chosen or {}), **(self.chosen or {})}
        )


def variable(dims: str, values: Any, units: str, long_name: str, **attrs: Any) -> Variable:
    """An array with its units and meaning. `dims` is space-separated, as in "depth y x"."""
    return Variable(tuple(dims.split()), values, {"units": units, "long_name": long_name, **attrs})


@cache
def versions() -> dict[str, str]:
    return {"noiselens": __version__} | {name: metadata.version(name) for name in PACKAGES}


@contextmanager
def creating(path: Path, title: str) -> Iterator[netCDF4.Dataset]:
    """An open file to fill piece by piece. It takes its name only when the block succeeds."""
    with atomic(path) as scratch:
        try:
            with netCDF4.Dataset(scratch, "w") as file:
                file.set_fill_off()
                file.setncatts(
                    {
                        "Conventions": "CF-1.11",
                        "title": title,
                        "history": f"noiselens {__version__}: {provenance['step']}",
                        "format_version": np.int32(FORMAT_VERSION),
                        "settings": json.dumps(provenance["settings"]),
                        "inputs": json.dumps(provenance["inputs"]),
                        "versions": json.dumps(versions()),
                    }
                )
                yield file
        except RuntimeError as error:
            if "NetCDF" not in str(error):
                raise
            raise UserError(f"{path.absolute()}: cannot be written ({error}). Is the disk full?") from None


def add_variables(file: netCDF4.Dataset, variables: Mapping[Any, Any]) -> None:
    """Booleans become bytes that xarray reads back as booleans; complex values gain a last axis of two."""
    unwritten = []  # values go in last, since each change between defining and writing rewrites the headers
    for name, item in variables.items():
        dims, values, attrs = tuple(item.dims), np.asarray(item.values), dict(item.attrs)
        if "units" not in attrs:
            raise ValueError(f"variable {name} has no units")
        if values.dtype.kind in "fc" and not np.isfinite(values).all():
            raise ValueError(f"variable {name} is not finite everywhere")
        if values.dtype.kind == "c":
            dims, values = (*dims, "real_imag"), as_real(values)
        elif values.dtype.kind == "b":
            values = values.astype("i1")
            attrs |= {"dtype": "bool", "flag_values": np.array([0, 1], "i1"), "flag_meanings": "no yes"}
        elif values.dtype.kind in "UO" and dims == (name,):
            # CF wants an axis numeric. As characters it passes, and xarray and netCDF4 still read strings.
            encoded = np.char.encode(values.astype(str), "utf-8") if values.size else np.zeros(0, "S1")
            values = encoded.view("S1").reshape(len(encoded), encoded.itemsize)
            dims, attrs = (name, f"{name}_characters"), attrs | {"_Encoding": "utf-8"}
        for dim, size in zip(dims, values.shape):
            if dim not in file.dimensions:
                file.createDimension(dim, size)
        is_text = values.dtype.kind in "UO"
        stored = file.createVariable(name, str if is_text else values.dtype, dims)
        stored.setncatts(attrs)
        if values.size:
            unwritten.append((stored, values.astype(object) if is_text else values))
    for stored, values in unwritten:
        stored[...] = values


def add_attributes(
    file: netCDF4.Dataset,
    attrs: Mapping[Any, Any] | None = None,
    notes: Sequence[str] = (),
    chosen: Mapping[str, Any] | None = None,
    coordinates: Sequence[Any] = (),
) -> None:
    """Finish a file. `notes` says what was skipped and why, `chosen` which defaults were derived.

    The report lists both. `coordinates` names the variables that label others without being axes.
    """
    file.setncatts({key: value for key, value in (attrs or {}).items() if value is not None})
    file.setncatts({"notes": json.dumps(list(notes)), "chosen": json.dumps(chosen or {}, default=float)})
    known = dict.fromkeys([*coordinates, "latitude", "longitude"])
    labels = [name for name in known if name in file.variables and name not in file.dimensions]
    for name, item in file.variables.items():
        own = [label for label in labels if set(file[label].dimensions) <= set(item.dimensions)]
        if own and name not in labels and name not in file.dimensions:
            item.coordinates = " ".join(own)


def write(
    path: Path,
    title: str,
    variables: Mapping[Any, Any],
    attrs: Mapping[Any, Any] | None = None,
    notes: Sequence[str] = (),
    chosen: Mapping[str, Any] | None = None,
    coordinates: Sequence[Any] = (),
) -> None:
    """Write a whole file: `add_variables`, then `add_attributes`."""
    with creating(path, title) as file:
        add_variables(file, variables)
        add_attributes(file, attrs, notes, chosen, coordinates)


def as_real(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values)[..., None].view(values.real.dtype)


def as_complex(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values).view(np.result_type(values.dtype, np.complex64))[..., 0]


@contextmanager
def reading(path: Path) -> Iterator[netCDF4.Dataset]:
    """An open file whose variables read as plain arrays."""
    try:
        file = netCDF4.Dataset(path)
    except OSError as error:
        raise UserError(f"{path}: cannot be read as NetCDF ({error.strerror})") from None
    with file:
        version = getattr(file, "format_version", FORMAT_VERSION)
        if int(version) > FORMAT_VERSION:
            raise UserError(f"{path}: has format version {version}; upgrade noiselens to read it")
        file.set_always_mask(False)
        yield file


def load(path: Path) -> "xr.Dataset":
    """A whole file in memory."""
    import xarray as xr

    with reading(path):
        pass
    return xr.load_dataset(path, decode_timedelta=False)


def read_remarks(*paths: Path) -> tuple[list[str], dict[str, Any]]:
    """The notes and the derived defaults of some files."""
    notes: list[str] = []
    chosen: dict[str, Any] = {}
    for path in paths:
        with reading(path) as file:
            notes += json.loads(getattr(file, "notes", "[]"))
            chosen |= json.loads(getattr(file, "chosen", "{}"))
    return notes, chosen


def _axes(item: netCDF4.Variable) -> tuple[str, ...]:
    """Without that of the characters, in a variable that reads as strings."""
    return tuple(item.dimensions[: -1 if "_Encoding" in item.ncattrs() else None])


def read_variables(file: netCDF4.Dataset, skip: Sequence[str] = ()) -> dict[str, Variable]:
    """Variables of a file of ours as `write` takes them, to pass them on to another file."""
    file.set_auto_maskandscale(False)  # ours have neither, and the search for them takes longer than the read
    return {
        name: Variable(
            _axes(item),
            item[...],
            {k: v for k, v in item.__dict__.items() if k not in ("coordinates", "_Encoding")},
        )
        for name, item in file.variables.items()
        if name not in skip
    }
