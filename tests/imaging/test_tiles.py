"""A depth in tiles is the depth in one matrix, but for its corrections."""

import numpy as np
import pytest
import xarray as xr
from surveys import LAYERS, array, delays, echoes, plane_of, similarity, write_echoes

from noiselens.base.geometry import Grid
from noiselens.commands.synthetic.crust import Crust
from noiselens.errors import UserError
from noiselens.imaging.jobs import depths
from noiselens.imaging.method.corrections import station_delays
from noiselens.imaging.method.corrections.chains import CHAINS
from noiselens.imaging.method.tiles import are_dark, plan_tiles
from noiselens.imaging.method.trust import correct_and_judge
from noiselens.imaging.settings.image import CorrectionSettings, ImageSettings, SpectraSettings

X_M, Y_M = (tuple(np.arange(-half, half + 1) * 1000.0) for half in (9, 4))
BODIES = np.array(
    [(-6000, 1000, 6000, 1), (0, 0, 6000, 1), (2000, -3000, 6000, 0.8), (6000, 2000, 6000, 0.7)]
)


def test_the_cores_cover_any_grid_once_and_keep_their_margin():
    rng = np.random.default_rng(0)
    for _ in range(200):
        grid, side = Grid(*(np.arange(float(n)) for n in rng.integers(1, 90, 2))), int(rng.integers(8, 50))
        margin, covered = int(rng.integers(0, side // 4 + 1)), np.zeros(grid.shape, int)
        tiles = plan_tiles(grid, side, margin, centre_m := rng.uniform(0, 1, 2) * grid.xy_m[-1])
        for tile in tiles:
            covered[tile.core] += 1
            assert tile.grid(grid).shape == tuple(np.minimum(grid.shape, side))
            for core, span, count in zip(tile.core, tile.span, grid.shape):
                assert core.start == 0 or core.start - span.start >= margin
                assert core.stop == count or span.stop - core.stop >= margin
        assert (covered == 1).all()
        assert all(core.start <= round(at) < core.stop for core, at in zip(tiles[0].core, centre_m[::-1]))


@pytest.fixture(scope="module")
def imaged(tmp_path_factory):
    folder, stations = tmp_path_factory.mktemp("tiles"), array(7, 7, 2000.0)
    for name, rms_s, x_m in (("sharp", 0, X_M), ("late", 0.15, X_M), ("middle", 0.15, X_M[3:-3])):
        stacks = write_echoes(folder / "in.nc", Crust(stations, LAYERS, BODIES, delays(stations, 1) * rms_s))
        depths.prepare_spectra(folder / stacks, folder / name, SpectraSettings(x_m, Y_M), LAYERS, None)

    def run(name, tiles, correction):
        spectra, focused, corrected = folder / name, folder / "focused.nc", folder / "corrected.nc"
        depths.redatum(spectra, spectra, focused, 6000.0, LAYERS, "phase_shift", tiles=tiles)
        depths.correct(
            spectra, focused, corrected, 6000.0, LAYERS, "phase_shift", CorrectionSettings(correction)
        )
        depths.gather_image([corrected], spectra, folder / "image.nc")
        return xr.load_dataset(folder / "image.nc").squeeze("depth"), focused.stat().st_size

    return run


def test_tiles_give_the_same_raw_image_and_store_no_matrix(imaged):
    (whole, whole_bytes), (tiled, tiled_bytes) = (imaged("sharp", tiles, "none") for tiles in ("none", 13))
    assert (
        set(tiled.variables) ^ set(whole.variables) == {"tile_gain_heldout_db", "rpsf_width_local_raw_m"}
        and tiled_bytes < whole_bytes / 5
    )
    for name in ("intensity", "intensity_raw", "halves_real"):
        np.testing.assert_allclose(tiled[name], whole[name], atol=0.005 * float(abs(whole[name]).max()))
    assert abs(tiled.snr_db - whole.snr_db).max() < 2 and (tiled.x == whole.x).all()


def test_all_tiles_are_mended_by_one_fit_of_the_station_delays(imaged, monkeypatch):
    fits, fit = [], station_delays.fit_delays
    monkeypatch.setattr(station_delays, "fit_delays", lambda *given: fits.append(given[1].key) or fit(*given))
    sharp, tiled = imaged("sharp", "none", "none")[0], imaged("late", 13, "station_delays")[0]
    assert (
        similarity(tiled.intensity, sharp.intensity)
        > 0.99
        > 0.95
        > similarity(tiled.intensity_raw, sharp.intensity)
    )
    assert tiled.tile_gain_heldout_db.min() > 1 and len(fits) == len(set(fits)) > 0


def test_a_tile_takes_the_plane_wave_law_that_its_own_grid_would(imaged):
    tiled, alone = (imaged(*own, "class")[0] for own in (("late", 13), ("middle", "none")))
    core = {"x": slice(-3000, 3000)}
    np.testing.assert_allclose(
        tiled.intensity.sel(core), alone.intensity.sel(core), atol=0.01 * float(alone.intensity.max())
    )
    assert (
        tiled.detail_patch_intensity.shape == (1, 9, 19) and len(np.unique(tiled.tile_gain_heldout_db)) == 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("correction", sorted(set(CHAINS) - {"none"}))
def test_every_correction_does_in_a_tile_what_it_does_on_that_grid_alone(imaged, correction):
    tiled, alone = (imaged(*own, correction)[0] for own in (("late", 13), ("middle", "none")))
    core = {"x": slice(-3000, 3000)}
    assert similarity(tiled.intensity.sel(core), alone.intensity.sel(core)) > 0.95
    assert np.isfinite(tiled.intensity).all() and tiled.intensity.sum() > tiled.intensity_raw.sum()


def test_auto_spares_a_dark_tile_the_plane_wave_steps():
    tiles = plan_tiles(Grid(np.arange(30.0), np.arange(4.0)), 10, 0, np.zeros(2))
    assert are_dark(tiles, np.tile(np.repeat([1, 0.01, 1e-4], 10), (4, 1))).tolist() == [False, False, True]
    plane, floor = plane_of(echoes(array(4, 4)), Grid(np.array(Y_M), np.array(Y_M)))
    for is_dark, names in ((True, {"station_delays"}), (False, {"station_delays", "class", "local x 1"})):
        judged = correct_and_judge(plane, floor, CorrectionSettings(), True, is_dark)
        assert {trial.name for trial in judged.corrected.trials} == names


def test_a_wide_grid_is_refused_only_in_one_matrix():
    wide = {"depths_m": (1000.0,), "x_m": tuple(range(300)), "y_m": tuple(range(300))}
    assert ImageSettings(**wide).tile_side == "auto"
    with pytest.raises(UserError, match="tile_side: is `none`, and 90,000 points"):
        ImageSettings(**wide, tile_side="none")
