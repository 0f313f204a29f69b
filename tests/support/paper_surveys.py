"""Simulations with the geometry of three papers, saved where their example configs look for data."""

from pathlib import Path

import numpy as np
from earthquakes import START, plane_wave_codas, write_event, write_stations
from first_arrivals import MarineTrough, write_surface
from obspy.core import event, inventory
from obspy.taup import TauPyModel
from surface_waves import DESERT, LANDERS_X_M, fault_zone

from noiselens.tomography.files.picks import COLUMNS

ZONE_M, ZONE_FACTOR = (10.0, 160.0), 0.7
# Top (m), speed (m/s) and density: the layers of config/malargue.yaml.
ANDES = ((0, 5800, 2600), (20000, 6500, 2900), (35000, 8040, 3300))


def write_marmara(folder: Path, seed: int) -> MarineTrough:
    """The start's interfaces know the basins, but not the basement's own relief of 700 m."""
    truth, folder = MarineTrough(seed), folder / "marmara"
    picks, floor_m = truth.picks(), truth.bathymetry_m()
    write_surface(folder / "bathymetry.csv", floor_m)
    basement_m = 2000 + 4000 * (-floor_m[:, 2] - 100) / 1100
    for name, depth_m in (("prekinematic", basement_m), ("crystalline", basement_m + 1500)):
        write_surface(folder / f"{name}_basement.csv", np.c_[floor_m[:, :2], -depth_m])
    rows = np.c_[picks.source_m, picks.receiver_m, picks.time_s, np.log2(picks.error_s / 0.0125).round()]
    header = ",".join([*list(COLUMNS)[:7], "quality"])
    np.savetxt(folder / "picks.csv", rows, "%.10g", ",", header=header, comments="")
    return truth


def write_landers(folder: Path, seed: int, events: int = 154) -> None:
    """Three components at 100 Hz. After P, each event is a fading diffuse field over the fault zone.

    Its Rayleigh and Love waves run from 0.75 to 8 Hz, over white noise of the same order as the paper's.
    """
    rng, folder, count = np.random.default_rng(seed), folder / "landers", len(LANDERS_X_M)
    bins = np.arange(12, 129)  # of a period of 16 s
    field = fault_zone(LANDERS_X_M, bins / 16, DESERT, DESERT.scaled(ZONE_FACTOR), ZONE_M)
    zz, zr, rz, rr, tt = (np.moveaxis(field[name], -1, 0) for name in ("ZZ", "ZR", "RZ", "RR", "TT"))
    # East, north and up. With this sign of ZR the Rayleigh waves are retrograde.
    values, vectors = np.linalg.eigh(np.block([[rr, 0 * zz, -rz], [0 * zz, tt, 0 * zz], [-zr, 0 * zz, zz]]))
    root, time_s = vectors * np.sqrt(values.clip(0))[:, None], np.arange(-500, 2000) / 100
    write_stations(folder, LANDERS_X_M)
    rows = ["time,x_m,y_m,depth_m,magnitude"]
    for n in range(events):
        spectra = np.zeros((3 * count, 801), complex)
        spectra[:, bins] = np.einsum("fij,fj->if", root, rng.normal(size=(len(bins), 3 * count, 2)) @ [1, 1j])
        waves = np.fft.irfft(spectra)[:, np.arange(len(time_s)) % 1600]
        waves *= (time_s > 0) * np.exp(-time_s / 8) / waves.std()
        traces = 10 ** rng.uniform(0, 2) * (waves + 0.03 * rng.normal(size=waves.shape))
        place_m, origin = rng.uniform([-3e3, -1e4, 1e3], [3e3, 2e4, 15e3]), START + 600 * n
        rows.append(f"{origin},{','.join(map(str, place_m))},{rng.uniform(0.5, 3.1):.1f}")
        start = origin + round(np.linalg.norm(place_m) / 5800 - 5, 2)
        write_event(folder / "waveforms" / f"{n}.mseed", traces, 100, start, letters="ENZ")
    (folder / "aftershocks.csv").write_text("\n".join(rows))


def write_malargue(folder: Path, seed: int) -> None:
    """19 stations 2 km apart to the NNW and 13 at 4 km to the ENE, with 115 and 210 events at 100 Hz.

    Each event's coda is one plane wave under each line. The stations' gains differ, as their responses say.
    """
    rng, earth, folder = np.random.default_rng(seed), TauPyModel("ak135"), folder / "malargue"
    lines = {"TN": (2e3 * np.arange(-9, 10), -20, 2), "TE": (4e3 * np.arange(1, 14), 70, 1)}
    sites, gains = [], {}
    for line, (along_m, azimuth, first) in lines.items():
        for n, degrees in enumerate(along_m / 111.2e3 * np.exp(1j * np.radians(azimuth)), first):
            gains[name := f"{line}{n:02d}"] = rng.uniform(500, 2000)
            response = inventory.Response.from_paz(
                [], [], gains[name], input_units="M/S", output_units="COUNTS"
            )
            place = degrees.real, degrees.imag, 0
            channel = inventory.Channel("HHZ", "", *place, 0, azimuth=0, dip=-90, response=response)
            sites.append(inventory.Station(name, *place, [channel]))
    catalogue = event.Catalog()
    for n in range(210):
        time, place = START + 7200 * n, rng.uniform(2.3, 5.8) * np.exp(2j * np.pi * rng.random())
        origin = event.Origin(
            time=time, latitude=place.real, longitude=place.imag, depth=rng.uniform(1e4, 12e4)
        )
        catalogue.append(event.Event(origins=[origin], magnitudes=[event.Magnitude(mag=rng.uniform(3.5, 5))]))
        start = time + earth.get_travel_times(origin.depth / 1e3, abs(place), ["ttp"])[0].time - 10
        for line in ("TE", "TN")[: 1 + (n >= 95)]:
            names = [name for name in gains if name.startswith(line)]
            traces = plane_wave_codas(lines[line][0], 1, rng.integers(2**31), ANDES, 90, 100)[0]
            traces *= np.array([gains[name] for name in names])[:, None]
            write_event(folder / "waveforms" / f"{line}{n}.mseed", traces, 100, start, names)
    inventory.Inventory([inventory.Network("XX", sites)]).write(folder / "stations.xml", "STATIONXML")
    catalogue.write(folder / "earthquakes.xml", "QUAKEML")
