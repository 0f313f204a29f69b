"""correlations.nc as one SAC file a pair, with the headers that the import reads."""

import csv
import io
from pathlib import Path
from urllib.parse import quote

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.atomic import atomic, write_text
from noiselens.base.projection import unproject
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.stacks import pair_azimuth_rad
from noiselens.errors import UserError
from noiselens.recordings.files.waveforms.sac import EVEL


def write_sac_pairs(correlations: Path, folder: Path) -> int:
    """Write each trace that is not empty, and `stations.csv`. Returns the number of traces."""
    from obspy.io.sac import SACTrace

    count = 0
    with netcdf.reading(correlations) as file:
        layout = read_layout(file)
        stations, names = layout.stations, layout.stations.names
        azimuth = np.degrees(pair_azimuth_rad(stations, layout.source, layout.receiver)) % 360
        degrees = stations.projection and unproject(stations.projection, stations.x_m, stations.y_m)
        for index, component in enumerate(layout.components):
            for pair, (a, b) in enumerate(zip(layout.source, layout.receiver)):
                samples = file["correlation"][index, pair]
                if not samples.any():
                    continue
                network, _, code = names[b].rpartition(".")
                if (
                    not (names[a] + names[b]).isascii()
                    or len(names[a]) > 16
                    or max(len(code), len(network)) > 8
                ):
                    raise UserError(f"{correlations}: {names[a]} or {names[b]} does not fit a SAC header")
                header = {"kevnm": names[a], "kstnm": code, "kcmpnm": component, "az": azimuth[pair]}
                header |= {"stel": stations.elevation_m[b]}
                header |= {"dist": stations.distance_m[a, b] / 1e3, "baz": (azimuth[pair] + 180) % 360}
                header |= {"knetwk": network} if network else {}
                if degrees:
                    header |= dict(
                        zip(("evla", "stla", "evlo", "stlo"), (d[n] for d in degrees for n in (a, b)))
                    )
                trace = SACTrace(
                    b=layout.lag_s[0], delta=np.diff(layout.lag_s).mean(), data=samples, **header
                )
                trace._hf[EVEL] = stations.elevation_m[a]
                with atomic(folder / quote(f"{names[a]}_{names[b]}_{component}.sac", safe="")) as scratch:
                    trace.write(str(scratch))
                count += 1
    table = io.StringIO()
    columns = ("latitude", "longitude") if degrees else ("x_m", "y_m")
    rows = zip(names, *(degrees or (stations.x_m, stations.y_m)), stations.elevation_m)
    csv.writer(table, lineterminator="\n").writerows([("station", *columns, "elevation_m"), *rows])
    write_text(folder / "stations.csv", table.getvalue())
    return count
