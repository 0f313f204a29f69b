"""The first screen, the captions and the labels say what this run's data show, and can be read."""

import re
from dataclasses import replace

import numpy as np
import pytest
from overprints import overprints, written
from surveys import array

from noiselens.base.drawing.labels import name_points
from noiselens.base.drawing.parts import Lead, Picture, Results, panels, styled
from noiselens.base.geometry import Stations
from noiselens.base.wording import degrees_text
from noiselens.correlation.figures import quality
from noiselens.correlation.method.gathers import BinnedGather
from noiselens.pipeline.config import SECTIONS
from noiselens.report import advice, summary
from noiselens.report.page import render

LAG_S = np.arange(-300, 301) / 100


def crossed(stations, speed_m_s):
    """The data's section, for a wave of this speed, or for noise."""
    gather, pairs = BinnedGather(stations, len(LAG_S)), np.triu_indices(len(stations), 1)
    traces = np.random.default_rng(0).normal(size=(len(pairs[0]), len(LAG_S)))
    if speed_m_s:
        late_s = abs(LAG_S) - stations.distance_m[pairs][:, None] / speed_m_s
        traces = np.exp(-((late_s / 0.04) ** 2)) * np.cos(60 * late_s)
    gather.count(*pairs)
    gather.add(*pairs, traces, None)
    return quality.section(stations, "ZZ", LAG_S, gather)


def drawn_texts(*pictures):
    with written() as drawn:
        assert all(picture.data_url for picture in pictures)
    assert overprints(drawn) == []
    return [text for texts in drawn.values() for text, _ in texts]


@pytest.mark.parametrize(
    ("degrees", "sides", "text"),
    [
        (-78.14694, "NS", "78.1469°S"),
        (40.5, "NS", "40.5000°N"),
        (276.1, "EW", "83.9000°W"),
        (-190, "EW", "170.0000°E"),
        (-1e-6, "NS", "0.0000°"),
        (-180, "EW", "180.0000°"),
    ],
)
def test_degrees_have_a_hemisphere_and_no_sign(degrees, sides, text):
    assert degrees_text(degrees, sides) == text


@pytest.mark.parametrize(("speed_m_s", "words"), [(2000, "that V"), (20600, "too fast"), (None, "No wave")])
def test_only_a_wave_that_can_be_a_surface_wave_is_explained_as_one(speed_m_s, words):
    section = crossed(array(5, 5, 600.0), speed_m_s)
    caption = section.lead.picture().caption
    assert [own for own in ("that V", "too fast", "No wave") if own in caption] == [words]
    assert any("dispersion" in step for step in section.lead.advice) == (speed_m_s == 2000)


@styled
def test_every_station_of_an_array_with_two_scales_is_named_once():
    turns, radius_m = 2.4 * np.arange(16), np.r_[np.linspace(0, 50, 10), np.linspace(500, 1500, 6)]
    names = tuple(f"6L.AS{n:02d}" for n in range(16))
    stations = Stations(names, radius_m * np.cos(turns), radius_m * np.sin(turns), np.zeros(16))
    whole, _, centre, _ = crossed(stations, 2000).pictures
    assert sorted(text for text in drawn_texts(whole, centre) if text in names) == [*names]


@pytest.mark.parametrize("seed", range(3))
def test_crowded_names_and_long_ticks_keep_apart(seed):
    @styled
    def texts():
        rng, (figure, axes) = np.random.default_rng(seed), panels(1, 3, 2, 6)
        for panel in axes[0]:
            places = rng.uniform(-5e6, 5e6, 2) + rng.normal(size=(20, 2)) * 10 ** rng.uniform(0, 4)
            panel.plot(*places.T, ".")
            name_points(panel, [f"P{n}" for n in range(20)], places)
        return drawn_texts(Picture(figure, ""))

    assert 9 < sum(text.startswith("P") for text in texts()) < 60


def test_the_summary_has_the_first_screens_words(results):
    lines = (results / "summary.txt").read_text().splitlines()
    assert lines[0].startswith("Verdict: Structure stands above the noise") and len(lines) <= 15
    assert lines[1] == "Found 3 point scatterers." and re.match(
        r"  Point 1: .* km deep, at [\d.]+°N", lines[2]
    )
    assert lines[5].startswith("How sure: ") and lines[6] == "Try next:"


def test_other_results_get_a_line_and_names_stay_text():
    first = Lead("Found <i>", [f"line {n}" for n in range(30)], ["Sure."], ["Set `a: <b>`."])
    lead = summary.joined([first, Lead("Made a model", ["It is fast."], advice=["Look."])], [])
    assert (
        lead.found[-1] == "Also: made a model. It is fast." and len(summary.as_text(lead).splitlines()) == 15
    )
    page = render([], [], {}, {}, {}, replace(lead, found=[]))
    assert "<code>a: &lt;b&gt;</code>" in page and "<i>" not in page and "Look." in page


def test_advice_follows_from_the_runs_numbers_and_names_real_keys(results):
    files = Results({name: [results / f"{name}.nc"] for name in ("image", "correlations")})
    image = files.read(results / "image.nc")
    cases = {
        "Before you publish": image,
        f"`max_lag_s: {1.3 * float(image.two_way_time.max()):.2g}`": image.assign_attrs(max_lag_s=3),
        "can hide between": image.assign_attrs(band_hz=np.array([1, 9])),
        "`step: 200`": image.assign(diffraction_limit_m=0 * image.depth + 400),
        "Mute more": image.assign(coherence_db=0 * image.snr_db),
        "Stack more": image.assign(snr_db=0 * image.snr_db),
    }
    told = {words: " ".join(advice.for_image(volume, files)) for words, volume in cases.items()}
    for words, text in told.items():
        assert words in text and (words in told["Before you publish"]) == (cases[words] is image)
        for section, key in re.findall(r"`(\w+)\.(\w+)", text):
            assert key in SECTIONS[section].__dataclass_fields__
