"""Gather the depths into image.nc."""

from pathlib import Path

import numpy as np

from noiselens.formats import netcdf
from noiselens.formats.netcdf import Variable, variable
from noiselens.formats.spectra import read_header, read_statics

LEFT_IN_DEPTH_FILES = ("transmission_phase", "wave_x", "wave_y", "frequency")
BEAM = ("slowness_north", "slowness_east", "array_power")


def run(corrected: list[Path], spectra: Path, image: Path, statics: Path | None = None) -> None:
    header = read_header(spectra)
    notes, chosen = netcdf.read_remarks(spectra)
    planes = []
    for path in corrected:
        with netcdf.reading(path) as file:
            planes.append(netcdf.read_variables(file, LEFT_IN_DEPTH_FILES))
            rate = float(file.false_alarm_rate)
        notes += netcdf.read_remarks(path)[0]
    planes.sort(key=lambda plane: float(plane["depth"].values))

    variables = {}
    for name, (dims, values, attrs) in planes[0].items():
        if name in header.variables or dims == (name,):
            variables[name] = Variable(dims, values, attrs)
        else:
            variables[name] = Variable(
                ("depth", *dims), np.array([plane[name].values for plane in planes]), attrs
            )
    with netcdf.reading(spectra) as file:
        variables |= netcdf.read_variables(file, [name for name in file.variables if name not in BEAM])
    if statics:
        variables["statics"] = variable(
            "station", read_statics(statics, header.stations), "s", "one-way delay"
        )
        more_notes, more_chosen = netcdf.read_remarks(statics)
        notes, chosen = notes + more_notes, chosen | more_chosen
    attrs = header.attributes | {"false_alarm_rate": rate, "scale": None}
    labels = [name for name in header.variables if name.startswith("station_")]
    netcdf.write(image, "Reflectivity image", variables, attrs, list(dict.fromkeys(notes)), chosen, labels)
