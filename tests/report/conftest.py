"""One small run, in degrees and with markup in its names, that the tests of the outputs share."""

import json
from dataclasses import replace

import numpy as np
import pytest
from driving import run
from landmarks import BODY_M, FAULT_M, LAYERS, MARKUP, PROJECTION, QUAKE_M
from surveys import array, delays, write_echoes

from noiselens.base.projection import unproject
from noiselens.commands.synthetic.crust import Crust


def degrees(points_m):
    return np.column_stack(unproject(PROJECTION, *np.transpose(points_m)[:2])[::-1]).tolist()


@pytest.fixture(scope="session")
def survey(tmp_path_factory):
    """The run's folder, which holds `results`, and its config."""
    folder = tmp_path_factory.mktemp("product") / "a <b>survey & $more"
    folder.mkdir()
    stations = array(7, 7, 1800.0)
    names = (*stations.names[:24], f"XX.S024{MARKUP}", *stations.names[25:])
    stations = replace(stations, names=names, elevation_m=np.full(49, 500.0), projection=PROJECTION)
    bodies = np.array([(*BODY_M, 1), (3000, 1000, 6000, 0.7), (1000, 3000, 8000, 0.3)])
    write_echoes(folder / "in.nc", Crust(stations, LAYERS, bodies, delays(stations, 0.12)))

    line = {"type": "LineString", "coordinates": degrees(FAULT_M)}
    fault = {"type": "Feature", "properties": {"Name": f"Fault{MARKUP}"}, "geometry": line}
    (folder / "faults.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [fault]}))
    [(longitude, latitude)] = degrees([QUAKE_M])
    rows = [f"near,2020-01-01T00:00:00,{latitude},{longitude},{(QUAKE_M[2] - 500) / 1000}"]
    rows += ["far,2020-01-02T00:00:00,10,10,5"]
    (folder / "catalogue.csv").write_text("\n".join(["event,time,latitude,longitude,depth_km", *rows]))
    config = {
        "correlations": {"files": str(folder / "in.nc")},
        "velocity": {"layers": [vars(layer) for layer in LAYERS]},
        "image": {
            "depths_m": [4000, 6000, 8000],
            "x_m": {"start": -5000, "stop": 5000, "step": 1000},
            "y_m": {"start": -4000, "stop": 4000, "step": 1000},
        },
        "report": {"faults": str(folder / "faults.geojson"), "hypocentres": str(folder / "catalogue.csv")},
    }
    run(folder, config, "--cores", 1)
    return folder, config


@pytest.fixture(scope="session")
def results(survey):
    return survey[0] / "results"
