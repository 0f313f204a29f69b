import jsonschema
import pytest
from config_reference import generated, inlined_schema

from noiselens.errors import UserError
from noiselens.layout import EXAMPLES
from noiselens.pipeline.config import read_config

PLAIN = """output: results
noise: {waveforms: data, components: [EE], band_hz: [0.1, 0.5], max_lag_s: 40}
velocity:
  layers: [{top_m: 0, velocity_m_s: 2600}]
image:
  depths_m: {start: 1e3, stop: 1.3e3, step: 100}
"""


def read(folder, text, encoding="utf-8"):
    (folder / "config.yaml").write_bytes(text.encode(encoding))
    return read_config(folder / "config.yaml")[1]


def test_ranges_include_both_ends_and_exponents_are_numbers(tmp_path):
    assert read(tmp_path, PLAIN).image.depths_m == (1000, 1100, 1200, 1300)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-16"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace("  ", "\t") + "# é", "cp1252"),
    ],
)
def test_other_ways_to_save_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == read(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_lag_s", "max_lags", "noise.max_lags.*max_lag_s"),
        ("image:", "imgae:", "imgae.*image"),
        ("[0.1, 0.5]", "[0.5, 0.1]", "noise.band_hz"),
        ("[0.1, 0.5]", "[0,1, 0,5]", "noise.band_hz"),
        ("max_lag_s: 40", "max_lag_s: yes", "noise.max_lag_s: .* is not a number"),
        ("max_lag_s: 40", "max_lag_s: .inf", "noise.max_lag_s: must be a finite number"),
        (", max_lag_s: 40", "", "noise.max_lag_s: is missing. The longest lag"),
        ("[EE]", "EE", "noise.components: .* square brackets"),
        ("[EE]", "[EE, Z]", r"noise.components\[1\]: .* Did you mean ZZ"),
        ("step: 100}", "step: -1}", "image.depths_m.step: -1 is less than"),
        ("step: 100}", "step: 100}\n  mute_velocity_m_s: -5", "image.mute_velocity_m_s: -5 is less than"),
        ("step: 100}", "step: 100}\n  statics: {guides: [5]}", "image.statics.guides: unknown key"),
        ("2600", "2.6", "km/s"),
        ("{start: 1e3, stop: 1.3e3, step: 100}", "[14, 50]", "image.depths_m.*kilometres"),
        ("step: 100}", "step: 100}\n  y_m: [-36, 0, 36]", "image.y_m.*kilometres"),
        ("2600}", "2600}, {top_m: 13.5, velocity_m_s: 3500}", "velocity.layers.*kilometres"),
        ("step: 100", "step: 0.01", "limit.*core-hours"),
        (
            "step: 100}",
            "step: 100}\n  x_m: &a {start: 0, stop: 9000, step: 1}\n  y_m: *a",
            "81,018,001 points.*limit",
        ),
        ("step: 100}", "step: 100}\n  correction: [class, station_delays]", "first step"),
        ("step: 100}", "step: 100}\n  correction: clas", "image.correction"),
        ("output: results", "output: a\noutput: b", "line 2.*twice"),
        ("velocity:\n", "velocity\n", "line"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    with pytest.raises(UserError, match=f"config.yaml: .*{message}"):
        read(tmp_path, PLAIN.replace(old, new))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_examples_are_valid(path):
    assert read_config(path)[1].output.name


def test_the_reference_and_the_schema_follow_the_settings():
    for path, text in generated().items():
        assert path.read_text("utf-8") == text, "run `make reference`"


def test_the_schema_takes_the_examples_and_refuses_mistakes():
    schema = jsonschema.Draft202012Validator(inlined_schema())
    for path in EXAMPLES.glob("*.yaml"):
        schema.validate(read_config(path)[0])
    for noise in ({"max_lags": 4}, {"max_lag_s": -1}, {"components": ["XX"]}, {"band_hz": [1, 2, 3]}):
        raw = read_config(EXAMPLES / "demo.yaml")[0]
        assert not schema.is_valid(raw | {"noise": raw["noise"] | noise})


def test_words_take_any_case_and_an_empty_key_its_default_but_an_empty_section_is_on(tmp_path):
    config = read(tmp_path, PLAIN.replace("[EE]", "[ee]") + "  statics: None\n  x_m:\ndispersion:\n")
    assert (config.noise.components, config.image.statics, config.image.x_m) == (("EE",), "none", ())
    assert config.dispersion.max_pairs == 6000 and config.section is None
