"""What may be believed of an image, in plain words."""

import json
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import xarray as xr
from scipy.stats import poisson

from noiselens.base.drawing.parts import Listing, Section, length_unit
from noiselens.base.wording import significant, three_digits
from noiselens.imaging.figures.image import standing_db
from noiselens.imaging.files.volume import spectra_setting
from noiselens.imaging.method.resolution import SHARPEST

SPLITS = {
    "windows": "The halves are stacks of alternating time windows or events.",
    "lag sign": "The correlations came without half stacks, so the halves are their positive and "
    "negative lags.",
    "pairs": "The correlations came without half stacks or two distinct lag signs, so the halves are two "
    "random sets of pairs. The noise floor then holds the echoes' own side lobes too.",
    "shots": "Shots have no halves in time. The halves are a pair's two directions where both were shot, and "
    "otherwise random sets of pairs. The noise floor then holds a part of the echoes too.",
}
CHANCE = 1e-3  # that a volume of pure noise is said to hold structure, by either of the two tests
DARK = 0.1  # of a slice's largest intensity
MUTE_MARGIN = 0.85  # the mute's ramp still takes a wave that is a little slower
FEW_STATIONS = 20  # fewer have too few pairs to check delays on


def stands_out(image: xr.Dataset, level_db: xr.DataArray) -> np.ndarray:
    """For each depth, whether more voxels pass than false alarms would explain in the whole volume."""
    rate = image.attrs["false_alarm_rate"]
    # Voxels within one resolution cell share their noise, so false alarms come a cell at a time.
    in_cell = np.ones(image.sizes["depth"])
    for axis in (image[name].values for name in "xy" if image.sizes[name] > 1):
        in_cell *= (image.diffraction_limit_m.values / np.diff(axis).mean()).clip(1, len(axis))
    expected = rate * image.sizes["x"] * image.sizes["y"] / in_cell
    allowed = in_cell * poisson.isf(CHANCE / image.sizes["depth"], expected)
    # A single voxel counts if noise would not reach it anywhere in the volume.
    certain_db = 1 + 10 * np.log10(max(1.0, np.log(CHANCE / level_db.size) / np.log(rate)))
    over_db = level_db - image.trust_threshold_db
    return (((over_db > 0).sum(["y", "x"]) > allowed) | (over_db.max(["y", "x"]) > certain_db)).values


def section(image: xr.Dataset, strongest_m_s: float | None = None) -> Section:
    """The verdict. `strongest_m_s` is the speed of the correlations' strongest wave, if one stands out."""
    repeats, echoes = stands_out(image, image.snr_db), stands_out(image, standing_db(image))
    trials = [json.loads(text) for text in image.steps.values]
    text = [
        *_structure(image, repeats, echoes),
        *_assumptions(image, strongest_m_s),
        *_statics(image),
        *_correction(image, trials, echoes),
    ]
    text.append(
        "Trusted means that a voxel repeats between two halves of the data, as leaked surface waves do too. "
        "Coherent means that the station pairs also agree on its phase. Multiples, side lobes and aliases "
        "can be both, and a wrong velocity puts a real echo at a wrong depth. " + SPLITS[image.attrs["split"]]
    )
    return Section("Verdict", text, listings=[_table(image, repeats, echoes, trials)])


def _spans(image: xr.Dataset, chosen: np.ndarray) -> str:
    unit, metres = length_unit(float(image.depth.max()))
    groups = groupby(zip(image.depth.values / metres, chosen), lambda item: item[1])
    runs = [[depth for depth, _ in run] for on, run in groups if on]
    return ", ".join(f"{run[0]:g} to {run[-1]:g}" if run[1:] else f"{run[0]:g}" for run in runs) + f" {unit}"


def _percent(share: float | xr.DataArray) -> str:
    return f"{three_digits(significant(100 * float(share), 2))} %"


def _structure(image: xr.Dataset, repeats: np.ndarray, echoes: np.ndarray) -> Iterator[str]:
    share = (
        f"{int(image.trusted.sum()):,} of {image.trusted.size:,} voxels are trusted "
        f"({_percent(image.trusted.mean())}). Noise alone would give "
        f"{_percent(image.attrs['false_alarm_rate'])}."
    )
    if not repeats.any():
        yield f"No depth holds structure above the noise. Do not interpret this image. {share}"
    elif not echoes.any():
        yield (
            "No depth holds a coherent echo. Do not read this image as reflectors. Something repeats at "
            f"{_spans(image, repeats)}, but the station pairs do not agree on its phase. It may be leaked "
            "surface waves, or echoes that are out of focus. Try "
            f"{'' if 'intensity_weighted' in image else '`statics: auto`, '}"
            f"a slower mute or other velocities. {share}"
        )
    else:
        rest = "" if repeats.all() else f" At {_spans(image, ~repeats)} nothing does."
        believed = image.intensity.where(image.get("coherent", image.trusted), 0)
        if (believed.max(["y", "x"]) < DARK * image.intensity.max(["y", "x"]))[echoes].all():
            rest += " It lies only in dark parts of the slices: do not interpret their bright features."
        yield f"Structure stands above the noise at {_spans(image, repeats)}.{rest} {share}"
    if echoes.any() and "coherent" in image:
        doubt = repeats & ~echoes
        yield (
            f"It is coherent, as an echo is, at {_spans(image, echoes)}, in "
            f"{_percent(image.coherent.mean())} of all voxels."
            + (
                f" At {_spans(image, doubt)} it is not, and may be leaked surface waves."
                if doubt.any()
                else ""
            )
        )


def _assumptions(image: xr.Dataset, strongest_m_s: float | None) -> Iterator[str]:
    mute_m_s = spectra_setting(image.attrs["settings"], image.attrs["chosen"], "mute_velocity_m_s")
    if (weighted_m_s := float(image.get("clutter_velocity", 0))) and MUTE_MARGIN * weighted_m_s < (
        strongest_m_s or 0
    ):
        return  # the weights take that wave out
    if image.attrs["split"] == "shots":
        return  # their echoes come ahead of the ground roll, which the gain holds down
    if strongest_m_s and isinstance(mute_m_s, int | float) and strongest_m_s < MUTE_MARGIN * mute_m_s:
        yield (
            f"The strongest wave crosses the array at about {three_digits(strongest_m_s)} m/s, and the mute "
            f"removes only what is faster than {three_digits(mute_m_s)} m/s. So that wave is imaged as if it "
            "were echoes. Check the velocities, or set image.mute_velocity_m_s below its speed."
        )


def _statics(image: xr.Dataset) -> Iterator[str]:
    if "statics" not in image:
        return
    summary = image.attrs.get("statics_summary", "Station delays are applied at all depths.")
    if image.statics.any():
        summary += (
            f" With the delays, the mean intensity changes by {float(image.gain_statics_db.mean()):+z.1f} dB."
        )
    yield summary


def _kept(tried: list[dict]) -> list[str]:
    return [trial["name"] for trial in tried if not trial["objection"]]


def _correction(image: xr.Dataset, trials: list[list[dict]], echoes: np.ndarray) -> Iterator[str]:
    corrected = np.array([bool(_kept(tried)) for tried in trials])
    if not corrected.any():
        reason = "passed the checks on held-out data" if any(trials) else "was run"
        yield f"No correction of single depths {reason}, so none is applied."
        return
    full, heldout, null = (
        float(image[f"gain{kind}_db"][corrected].mean()) for kind in ("", "_heldout", "_null")
    )
    text = (
        f"Correction was applied at {_spans(image, corrected)}. There it brightens data that it was not "
        f"fitted to by {heldout:.1f} dB. "
    )
    merged = corrected & (image.rpsf_width_m < SHARPEST * image.rpsf_width_ideal_m).values
    if heldout < max(0.5, full / 3):
        text += "That is little: prefer the image without it. "
    elif not (corrected & echoes).any():
        text += "But it brings no coherent echo into focus: prefer the image without it. "
    elif not merged.any():
        text += "So it holds. "
    text += (
        f"Its {full:.1f} dB on the data that it was fitted to are no evidence, since the same steps brighten "
        f"pure noise by {null:.1f} dB."
    )
    if merged.any():
        text += (
            f" At {_spans(image, merged)} the focus is sharper than this array can make it. The correction "
            "has probably moved separate echoes to one place: do not interpret it there."
        )
    if image.sizes["station"] < FEW_STATIONS:
        text += (
            f" With only {image.sizes['station']} stations, a correction can move a feature or focus "
            "surface waves. Check each against the raw image."
        )
    yield text


def _table(image: xr.Dataset, repeats: np.ndarray, echoes: np.ndarray, trials: list[list[dict]]) -> Listing:
    unit, metres = length_unit(float(image.depth.max()))
    numbers = {
        f"{name} (%)": 100 * image[name].mean(["y", "x"]) for name in ("trusted", "coherent") if name in image
    }
    numbers |= {
        "top SNR (dB)": image.snr_db.max(["y", "x"]),
        "gain (dB)": image.gain_db,
        "held-out (dB)": image.gain_heldout_db,
        "null (dB)": image.gain_null_db,
    }
    columns = {
        f"depth ({unit})": [f"{depth:g}" for depth in image.depth.values / metres],
        "structure": np.select([echoes, repeats], ["yes", "incoherent"], "no").tolist(),
        **{title: [f"{value:.1f}" for value in values.values] for title, values in numbers.items()},
        "steps kept": [", ".join(_kept(tried)) or "none" for tried in trials],
        "steps dropped": [
            "; ".join(f"{trial['name']}: {trial['objection']}" for trial in tried if trial["objection"])
            for tried in trials
        ],
    }
    return Listing([*columns], [*zip(*columns.values())])
