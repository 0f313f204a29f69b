"""From clean recordings to stacks."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from obspy.core.inventory import Channel, Inventory, Network, Response, Station
from recordings import DELAY_S, SECONDS, START, archive, correlate, motion, pair, peak_lag_s, trace, write
from scipy import fft, signal

from noiselens.correlation.method import tiles, windows
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.products import cross_spectra, to_lags
from noiselens.correlation.method.stacking import STACKS
from noiselens.recordings.method.segments import Segment

PLACES = {"A": (0, 0), "B": (0, 0.01), "C": (0.03, 0), "D": (0.03, -0.04)}
ENZ = [a + b for a in "ENZ" for b in "ENZ"]


def likeness(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


@pytest.mark.parametrize(
    "options",
    [{}, {"whiten": False}, {"stack": "phase_weighted"}, {"stack": "robust"}, {"window_s": 99.987}]
    + [{"normalisation": name} for name in ("clip", "one_bit", "running_mean")],
    ids=str,
)
def test_a_delayed_copy_peaks_at_its_lag_to_a_tenth_of_a_sample(tmp_path, options):
    stacks, _ = correlate(tmp_path, archive(tmp_path), **options)
    for a, b in combinations("ABCD", 2):
        assert peak_lag_s(pair(stacks, a, b)) == pytest.approx(DELAY_S[b] - DELAY_S[a], abs=0.1 / 20)


def test_unwhitened_stacks_equal_scipys(tmp_path):
    stacks, _ = correlate(tmp_path, archive(tmp_path), whiten=False, rate_hz=20, band_hz=[0.05, 4])
    plain = signal.correlate(motion("D"), motion("A"))[20 * SECONDS - 101 : 20 * SECONDS + 100]
    assert likeness(pair(stacks, "A", "D"), plain) > 0.99


def test_batched_products_equal_a_loop_over_pairs():
    frame, rng = Frame(40, (0.5, 2), 3, 8), np.random.default_rng(0)
    spectra = rng.normal(size=(len(frame.frequency_hz), 5, 26)).astype("f4").view("c8")
    traces = to_lags(cross_spectra(spectra, spectra).reshape(len(spectra), -1), frame).reshape(13, 13, -1)
    waves = np.exp(2j * np.pi * np.outer(frame.frequency_hz, frame.lag_s))
    for a, b in np.ndindex(13, 13):
        plain = 2 * ((spectra[..., a].conj() * spectra[..., b]).sum(axis=1) @ waves).real
        np.testing.assert_allclose(traces[a, b], plain, atol=1e-2)
    np.testing.assert_allclose(traces, traces.transpose(1, 0, 2)[..., ::-1], atol=1e-2)  # reciprocity


def test_tiles_on_disk_give_the_same_stacks(tmp_path, monkeypatch):
    config = archive(tmp_path, letters="ZNE")
    whole, _ = correlate(tmp_path, config, components=["ZZ", "EN"])
    monkeypatch.setattr(tiles, "TILE_BYTES", 1)
    monkeypatch.setattr(tiles, "IN_MEMORY_BYTES", 1)
    tiled, _ = correlate(tmp_path, config, components=["ZZ", "EN"])
    np.testing.assert_allclose(tiled.half_stack, whole.half_stack, atol=1e-5)


def test_each_pair_is_weighed_by_its_own_windows_and_the_halves_are_independent(tmp_path):
    config = archive(tmp_path, "ABC")
    write(tmp_path, "D", trace("D").slice(START, START + 1000))
    stacks, _ = correlate(tmp_path, config, components=["ZZ"])
    with_d = (stacks.receiver == 3).values
    assert (stacks.windows[:, 0, with_d] == 5).all() and (stacks.windows[:, 0, ~with_d] == 18).all()
    assert pair(stacks, "A", "D").values.max() == pytest.approx(pair(stacks, "A", "C").values.max(), 0.1)
    np.testing.assert_allclose(stacks.half_stack.mean("half"), stacks.correlation, atol=1e-6)

    for station in "ABCD":
        write(
            tmp_path,
            station,
            trace(station, "E", data=np.random.default_rng(ord(station)).normal(0, 99, 72000)),
        )
    unrelated, _ = correlate(tmp_path, config, components=["EE"])
    assert abs(likeness(*unrelated.half_stack[:, 0, (unrelated.source != unrelated.receiver).values])) < 0.2


def test_robust_and_phase_weighted_stacks_beat_the_linear_one():
    rng, lag_s = np.random.default_rng(0), np.linspace(-10, 10, 401)
    true = np.exp(-(lag_s**2)) * np.cos(6 * lag_s)
    traces, counts = (true + rng.normal(0, 0.3, (40, 401))).astype("f4"), np.ones(40)
    weighted = STACKS["phase_weighted"](traces, counts)
    assert weighted[:100].std() < 0.2 * traces.mean(axis=0)[:100].std() and weighted.max() > 0.6
    traces[:3] += rng.normal(0, 30, (3, 401))
    assert likeness(traces.mean(axis=0), true) < 0.5 < 0.95 < likeness(STACKS["robust"](traces, counts), true)


def stationxml(folder, channels):
    """`channels(station)` lists the keywords of each channel."""
    stations = [
        Station(
            name,
            *place,
            0,
            channels=[
                Channel(location_code="", latitude=place[0], longitude=place[1], elevation=0, depth=0, **keys)
                for keys in channels(name)
            ],
        )
        for name, place in PLACES.items()
    ]
    Inventory([Network("XX", stations)]).write(str(folder / "stations.xml"), "STATIONXML")
    return str(folder / "stations.xml")


@pytest.mark.parametrize(("codes", "letters"), [("12Z", "ENZ"), ("NEZ", "ENZ"), ("12", "EN")])
def test_turned_sensors_are_oriented_from_stationxml(tmp_path, codes, letters):
    components = [a + b for a in letters for b in letters]
    clean, _ = correlate(
        tmp_path / "clean", archive(tmp_path / "clean", letters="ZNE"), components=components
    )
    azimuth = {"A": 20, "B": 135, "C": 290, "D": 0}
    config = archive(tmp_path, "")
    for name, degrees in azimuth.items():
        along = [
            np.cos(a) * motion(name, "N") + np.sin(a) * motion(name, "E")
            for a in np.radians([degrees, degrees + 90])
        ]
        write(tmp_path, name, *(trace(name, c, data=d) for c, d in zip(codes, [*along, -motion(name, "Z")])))
    config["stations"] = stationxml(
        tmp_path,
        lambda n: [
            {"code": f"BH{c}", "azimuth": a % 360, "dip": d}
            for c, a, d in zip(codes, (azimuth[n], azimuth[n] + 90, 0), (0, 0, 90))
        ],
    )
    turned, notes = correlate(tmp_path, config, components=components)
    assert likeness(turned.correlation, clean.correlation) > 0.999
    assert "no response" in notes


def test_radial_and_transverse_follow_each_pair(tmp_path):
    config = archive(tmp_path, letters="ZNE")
    enz, _ = correlate(tmp_path, config, components=ENZ)
    rtz, _ = correlate(tmp_path, config, components=[a + b for a in "RTZ" for b in "RTZ"])
    east, north = -0.8, 0.6  # from A to D
    unit = {"R": [east, north, 0], "T": [north, -east, 0], "Z": [0, 0, 1]}
    tensor = np.reshape([pair(enz, "A", "D", name) for name in ENZ], (3, 3, -1))
    for name in rtz.component.values:
        expected = np.einsum("a,abl,b->l", unit[name[0]], tensor, unit[name[1]])
        np.testing.assert_allclose(pair(rtz, "A", "D", name), expected, atol=1e-4)


def geophone(corner_hz):
    poles = 2 * np.pi * corner_hz * np.array([-0.7 + 0.7j, -0.7 - 0.7j])
    return Response.from_paz([0j, 0j], list(poles), 3.0, 10, "M/S", "COUNTS", 10), poles


def recorded(name, corner_hz):
    s, poles = 2j * np.pi * fft.rfftfreq(20 * SECONDS, 1 / 20), geophone(corner_hz)[1]
    return fft.irfft(fft.rfft(motion(name)) * 3 * s**2 / (s - poles[0]) / (s - poles[1]))


def test_responses_are_removed_epoch_by_epoch(tmp_path):
    clean, _ = correlate(tmp_path / "clean", archive(tmp_path / "clean"), whiten=False)
    config, change = archive(tmp_path, ""), START + 1000
    for name in PLACES:
        data = np.r_[recorded(name, 0.1)[:20000], recorded(name, 1.5 if name == "B" else 0.1)[20000:]]
        write(tmp_path, name, trace(name, data=data))
    vertical = {"code": "BHZ", "azimuth": 0, "dip": -90}
    config["stations"] = stationxml(
        tmp_path,
        lambda n: [
            vertical | {"start_date": START - 9e4, "end_date": change, "response": geophone(0.1)[0]},
            vertical | {"start_date": change, "response": geophone(1.5 if n == "B" else 0.1)[0]},
        ],
    )
    assert (
        likeness(pair(correlate(tmp_path, config, response="none")[0], "A", "B"), pair(clean, "A", "B")) < 0.7
    )
    removed = pair(correlate(tmp_path, config, whiten=False)[0], "A", "B")
    assert likeness(removed, pair(clean, "A", "B")) > 0.999
    assert removed.values.max() == pytest.approx(pair(clean, "A", "B").values.max(), 0.03)


def test_one_response_serves_a_whole_array(tmp_path):
    clean, _ = correlate(tmp_path / "clean", archive(tmp_path / "clean"), whiten=False)
    config = archive(tmp_path, "")
    for name in PLACES:
        write(tmp_path, name, trace(name, data=recorded(name, 1.5)))
    nominal = Channel("DPZ", "", 0, 0, 0, 0, response=geophone(1.5)[0])
    Inventory([Network("NR", [Station("NODE", 0, 0, 0, channels=[nominal])])]).write(
        str(tmp_path / "node.xml"), "STATIONXML"
    )
    removed, _ = correlate(tmp_path, config, whiten=False, response=str(tmp_path / "node.xml"))
    np.testing.assert_allclose(
        removed.correlation, clean.correlation, atol=0.02 * float(clean.correlation.max())
    )


@pytest.mark.parametrize(("window_s", "start_s"), [(100, 0), (99.987, 0.0213), (7, 0)])
def test_batched_windows_equal_those_taken_one_by_one(monkeypatch, window_s, start_s):
    samples = motion("A") + 1e6 + 3 * np.arange(20 * SECONDS)
    arguments = (
        [Segment(start_s, 20.0, samples)],
        Frame(window_s, (0.5, 2), 3, 8),
        np.arange(30) * window_s,
        0.1,
        Counter(),
    )
    batched, unbroken = windows.window_spectra(*arguments), windows.unbroken_windows
    assert len(unbroken(arguments[0][0], *arguments[1:3])[0]) == 29
    monkeypatch.setattr(windows, "unbroken_windows", lambda *given: [part[:0] for part in unbroken(*given)])
    plain = windows.window_spectra(*arguments)
    assert np.linalg.norm(batched - plain) < 0.005 * np.linalg.norm(plain)
