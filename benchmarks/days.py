"""Days of 73 stations at 25 Hz: one beside NoisePy, thirty beside bare decoding, and a rerun of 18 months."""

import glob
import os
import shutil
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import obspy
from scipy import fft

from benchmarks.inputs import archive, array
from benchmarks.measure import RESULTS, measured, megabytes, peer, run

FOLDER = RESULTS / "days"
NOISE = {"components": ["ZZ"], "band_hz": [0.1, 0.5], "max_lag_s": 35, "window_s": 3600}


def python_3_10() -> str | None:
    known = [
        os.environ.get("NOISEPY_PYTHON"),
        *glob.glob(os.path.expanduser("~/.pyenv/versions/3.10*/bin/python")),
    ]
    return next(filter(None, known), shutil.which("python3.10"))


def decode_and_transform(folder: str) -> None:
    for path in Path(folder).iterdir():
        fft.rfft(obspy.read(str(path), "MSEED")[0].data.astype(np.float32).reshape(24, -1))


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    table, days = archive("dana", array(73, 56000), 30, 86400, 25)

    def correlate(count: int):
        return run(
            FOLDER / f"{count}", {"stations": str(table), "noise": NOISE | {"waveforms": days[:count]}}
        )

    one = correlate(1)
    print(f"1 day: {one}; {megabytes(FOLDER / '1' / 'daily'):.1f} MB kept a day")
    if python := python_3_10():
        script = Path(__file__).with_name("noisepy_peer.py")
        theirs = measured(
            [peer("noisepy", "noisepy-seis==0.9.93", python), script, days[0], "."], FOLDER / "noisepy"
        )
        stacks = len(list((FOLDER / "noisepy" / "stacks").rglob("*.tar.gz")))
        print(f"NoisePy 0.9.93: {theirs}, {stacks} stacks; ratio {theirs.wall_s / one.wall_s:.1f}")
    else:
        print("NoisePy needs Python 3.10, and none was found; name one in NOISEPY_PYTHON")
    for count in (3, 10, 30):
        print(f"{count} days: {(usage := correlate(count))}")
    start = time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(decode_and_transform, days))
    floor_s = time.perf_counter() - start
    print(f"only decoding and transforming 30 days: {floor_s:.1f} s; ratio {usage.wall_s / floor_s:.2f}")
    further_s = (usage.wall_s - one.wall_s) / 29
    print(f"each further day: {further_s:.2f} s; ratio {further_s / (floor_s / 30):.2f}")
