"""Shot records from travel times in uniform ground, saved as other programs save them."""

import struct

import numpy as np
import segyio
from segyio import TraceField as Field

from noiselens.correlation.jobs.shots import gather_shots
from noiselens.correlation.settings.shots import ShotSettings

SPEED_M_S, STEP_S, BAND_HZ = 2000.0, 0.002, (15.0, 60.0)


def ricker(time_s, peak_hz=35):
    square = (np.pi * peak_hz * time_s) ** 2
    return (1 - 2 * square) * np.exp(-square)


def record(source, receivers, time_s, mirror_m=400.0, point=None, roll=0.0, noise=0.0, seed=0):
    """The direct wave, a flat mirror, a point and ground roll. Places are east, north and up."""
    source, receivers = np.array(source, float), np.array(receivers, float)
    direct_m = np.linalg.norm(receivers - source, axis=1)
    waves = [(direct_m, 1.0)]
    if mirror_m:
        image = source * (1, 1, -1) - (0, 0, 2 * mirror_m)
        waves.append((np.linalg.norm(receivers - image, axis=1), 0.2))
    if point is not None:
        waves.append((np.linalg.norm(receivers - point, axis=1) + np.linalg.norm(source - point), 0.2))
    traces = sum(size * ricker(time_s - m[:, None] / SPEED_M_S) / (m[:, None] + 20) for m, size in waves)
    traces += roll * ricker(time_s - direct_m[:, None] / 450, 20) / (direct_m[:, None] + 20)
    return (traces + noise * np.random.default_rng(seed).normal(size=traces.shape)).astype("f4")


def line(count, step_m, first_m=0.0, azimuth_deg=90.0, aside_m=0.0):
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    along_m = first_m + step_m * np.arange(count)
    return np.c_[along_m * east - aside_m * north, along_m * north + aside_m * east, 0 * along_m].round(2)


def survey(sources, receivers, samples=400, step_s=STEP_S, start_s=0.0, first_record=1, **ground):
    """Traces as (header, samples), with positions in centimetres. `receivers` may depend on the source."""
    traces = []
    for number, source in enumerate(sources, first_record):
        spread = receivers(source) if callable(receivers) else receivers
        gather = record(source, spread, start_s + step_s * np.arange(samples), **{"seed": number} | ground)
        for channel, (receiver, values) in enumerate(zip(spread, gather), 1):
            head = {"FieldRecord": number, "TraceNumber": channel, "TraceIdentificationCode": 1}
            head |= {
                "SourceGroupScalar": -100,
                "ElevationScalar": -100,
                "SourceDepth": round(-100 * source[2]),
            }
            head |= dict(zip(("SourceX", "SourceY"), np.rint(100 * source[:2]).astype(int)))
            head |= dict(zip(("GroupX", "GroupY"), np.rint(100 * receiver[:2]).astype(int)))
            head |= {"TRACE_SAMPLE_COUNT": samples, "TRACE_SAMPLE_INTERVAL": round(step_s * 1e6)}
            traces.append((head | {"DelayRecordingTime": round(start_s * 1e3)}, values))
    return traces


def write_segy(path, traces, endian="big", sample_format=5, feet=False):
    spec = segyio.spec()
    spec.samples, spec.tracecount = range(len(traces[0][1])), len(traces)
    spec.format, spec.endian = sample_format, endian
    with segyio.create(path, spec) as file:
        file.bin.update(hdt=traces[0][0]["TRACE_SAMPLE_INTERVAL"], mfeet=1 + feet)
        for index, (head, values) in enumerate(traces):
            file.header[index] = {getattr(Field, name): int(value) for name, value in head.items()}
            file.trace[index] = values.copy()
    return str(path)


def write_su(path, traces, endian):
    write_segy(path, traces, endian)
    path.write_bytes(path.read_bytes()[3600:])
    return str(path)


def write_seg2(path, traces, order="<", metres=1.0, **words):
    """One shot, by Pullan (1990), Geophysics 55(9). `metres` is the unit of its positions."""

    def strings(items):
        texts = (f"{key} {value}".encode() + b"\0" for key, value in items.items())
        block = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts) + b"\0\0"
        return block + b"\0" * (-len(block) % 4)

    blocks = []
    for head, values in traces:
        own = {"CHANNEL_NUMBER": head["TraceNumber"], "DELAY": head["DelayRecordingTime"] / 1e3}
        own |= {"SAMPLE_INTERVAL": head["TRACE_SAMPLE_INTERVAL"] / 1e6, "DESCALING_FACTOR": 1e-9, "STACK": 2}
        for key, name in (("SOURCE_LOCATION", "Source"), ("RECEIVER_LOCATION", "Group")):
            own[key] = " ".join(f"{head[name + axis] / 100 / metres:.4f}" for axis in "XY")
        text, data = strings(own), np.rint(values * 2e9).astype(order + "i4").tobytes()
        start = struct.pack(order + "HHIIB19x", 0x4422, 32 + len(text), len(data), len(values), 2)
        blocks.append(start + text + data)
    count, text = (
        len(blocks),
        strings({"ACQUISITION_DATE": "03/07/2018", "ACQUISITION_TIME": "3:12:45"} | words),
    )
    start = struct.pack(order + "4H6B18x", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0)
    pointers = 32 + 4 * count + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    path.write_bytes(start + struct.pack(f"{order}{count}I", *pointers) + text + b"".join(blocks))
    return str(path)


def gathered_survey(folder, sources, receivers, **ground):
    """The path of a survey's correlations.nc."""
    files = write_segy(folder / "shots.sgy", survey(sources, receivers, **{"noise": 2e-5} | ground))
    gather_shots(folder / "correlations.nc", None, ShotSettings((files,), BAND_HZ, 0.6))
    return folder / "correlations.nc"
