import numpy as np
import pytest
import xarray as xr
import yaml
from manual import blocks, shell


@pytest.mark.slow
def test_the_tutorial_finds_what_it_promises(tmp_path):
    """Each block of YAML replaces its sections in the config, as the reader is told to."""
    path, shown = tmp_path / "survey" / "config.yaml", ""
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | yaml.safe_load(text)))
        else:
            shown += shell(text, tmp_path)
    image = xr.load_dataset(path.parent / "results" / "image.nc")
    assert image.sizes["depth"] == 13 and "aliases the band" in shown
    assert shown.count("\nVerdict: Structure stands above the noise") == 2
    assert "Found 2 reflectors and 3 point scatterers" in shown and "\npoint 3,point," in shown
    for side, body_m, reflector_m in (
        (image.x < 0, (-4000, -3000), 11000),
        (image.x > 0, (3000, 2500), 14000),
    ):
        half = image.intensity.where(image.trusted, 0).sel(x=side)
        peak = half.sel(depth=6000)[half.sel(depth=6000).argmax(...)]
        np.testing.assert_allclose([peak.x, peak.y], body_m, atol=800)
        assert half.sel(depth=slice(10000, None)).mean(["y", "x"]).idxmax() == reflector_m
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("fence.png", "figure.pdf"))
