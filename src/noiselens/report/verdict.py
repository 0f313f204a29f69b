"""What may be believed of an image, in plain words."""

import json
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import xarray as xr
from scipy.special import pdtrik

from noiselens.base.drawing.parts import Lead, Listing, Section, length_unit
from noiselens.base.wording import significant, three_digits
from noiselens.imaging.figures.image import standing_db
from noiselens.imaging.files.volume import spectra_setting
from noiselens.imaging.method.resolution import SHARPEST

SPLITS = {
    "windows": "The two parts are stacks of alternating time windows or events.",
    "lag sign": "The correlations came as one stack, so the two parts are their positive and negative lags.",
    "pairs": "The correlations came as one stack, with no two distinct signs of lag, so the two parts are "
    "random sets of pairs. What counts as noise then holds the echoes' own side lobes too.",
    "shots": "Shots cannot be split in time. The two parts are a pair's two directions where both were shot, "
    "and otherwise random sets of pairs. What counts as noise then holds a part of the echoes too.",
}
CHANCE = 1e-3  # that a volume of pure noise is said to hold structure, by either of the two tests
DARK = 0.1  # of a slice's largest intensity
MUTE_MARGIN = 0.85  # the mute's ramp still takes a wave that is a little slower
UNHELPFUL, MERGED = "prefer the image without it", "do not interpret it there"
MOST_SPANS = 4
FEW_STATIONS = 20  # fewer have too few pairs to check delays on


def stands_out(image: xr.Dataset, level_db: xr.DataArray) -> np.ndarray:
    """For each depth, whether more voxels pass than false alarms would explain in the whole volume."""
    rate = image.attrs["false_alarm_rate"]
    # Voxels within one resolution cell share their noise, so false alarms come a cell at a time.
    in_cell = np.ones(image.sizes["depth"])
    for axis in (image[name].values for name in "xy" if image.sizes[name] > 1):
        in_cell *= (image.diffraction_limit_m.values / np.diff(axis).mean()).clip(1, len(axis))
    expected = rate * image.sizes["x"] * image.sizes["y"] / in_cell
    allowed = in_cell * np.ceil(pdtrik(1 - CHANCE / image.sizes["depth"], expected))  # Poisson's quantile
    # A single voxel counts if noise would not reach it anywhere in the volume.
    certain_db = 1 + 10 * np.log10(max(1.0, np.log(CHANCE / level_db.size) / np.log(rate)))
    over_db = level_db - image.trust_threshold_db
    return (((over_db > 0).sum(["y", "x"]) > allowed) | (over_db.max(["y", "x"]) > certain_db)).values


def section(image: xr.Dataset, strongest_m_s: float | None = None, from_below: bool = False) -> Section:
    """The verdict. `strongest_m_s` is the speed of the correlations' strongest wave, if one stands out.

    That wave may be `from_below`, and then too fast to measure.
    """
    repeats, echoes = stands_out(image, image.snr_db), stands_out(image, standing_db(image))
    trials = [json.loads(text) for text in image.steps.values]
    structure, correction = [*_structure(image, repeats, echoes)], [*_correction(image, trials, echoes)]
    doubts = [
        *_in_the_dark(image, echoes),
        *_assumptions(image, strongest_m_s, from_below and bool(echoes.any())),
    ]
    share = (
        f"{int(image.trusted.sum()):,} of {image.trusted.size:,} voxels are trusted "
        f"({_percent(image.trusted.mean())}). Noise alone would give "
        f"{_percent(image.attrs['false_alarm_rate'])}."
    )
    terms = (
        "The data are split into two independent parts, and each is imaged. A voxel is trusted if it repeats "
        "in both, as leaked surface waves do too. It is coherent if the station pairs also agree on its "
        "phase, as they do on an echo. Multiples, side lobes and aliases can be both, and a wrong velocity "
        "puts a real echo at a wrong depth. " + SPLITS[image.attrs["split"]]
    )
    text = [" ".join(structure), *doubts, terms, share, *_statics(image), *correction]
    warned = [own for own in correction if any(words in own for words in (UNHELPFUL, MERGED))]
    warned = warned if repeats.any() else []  # then there is nothing that it could have spoilt
    advice = ["Compare with `image.correction: none` and `image.statics: auto`."] * bool(warned)
    doubts += ["The correction of single depths is in doubt: see the verdict in the report."] * bool(warned)
    lead = Lead("", sure=[*structure[1:], *doubts], advice=advice, verdict=structure[0])
    return Section("Verdict", text, listings=[_table(image, repeats, echoes, trials)], lead=lead)


def _spans(image: xr.Dataset, chosen: np.ndarray) -> str:
    unit, metres = length_unit(float(image.depth.max()))
    groups = groupby(zip(image.depth.values / metres, chosen), lambda item: item[1])
    runs = [[depth for depth, _ in run] for on, run in groups if on]
    *others, last = (f"{run[0]:g} to {run[-1]:g}" if run[1:] else f"{run[0]:g}" for run in runs)
    if len(runs) > MOST_SPANS:
        return (
            f"{np.sum(chosen)} of the {len(chosen)} depths, between {runs[0][0]:g} and {runs[-1][-1]:g} "
            f"{unit}"
        )
    return f"{', '.join(others)}{' and ' * bool(others)}{last} {unit}"


def _percent(share: float | xr.DataArray) -> str:
    return f"{three_digits(significant(100 * float(share), 2))} %"


def _structure(image: xr.Dataset, repeats: np.ndarray, echoes: np.ndarray) -> Iterator[str]:
    """The first is the verdict in one line."""
    if not repeats.any():
        yield "No depth holds structure above the noise. Do not interpret this image."
    elif not echoes.any():
        yield "No depth holds a coherent echo. Do not read this image as reflectors."
        yield (
            f"Something repeats at {_spans(image, repeats)}, but the station pairs do not agree on its "
            "phase. It may be leaked surface waves, or echoes that are out of focus."
        )
    else:
        rest = "" if repeats.all() else " At the other depths nothing does."
        yield f"Structure stands above the noise at {_spans(image, repeats)}.{rest}"
        if "coherent" in image and (doubt := repeats & ~echoes).any():
            yield (
                f"At {_spans(image, doubt)}, much may be clutter such as leaked surface waves: the "
                "station pairs do not agree on it there as they do on an echo."
            )
        elif "coherent" in image:
            yield "The station pairs agree on it there, as they do on an echo."


def _in_the_dark(image: xr.Dataset, echoes: np.ndarray) -> Iterator[str]:
    believed = image.intensity.where(image.get("coherent", image.trusted), 0)
    if echoes.any() and (believed.max(["y", "x"]) < DARK * image.intensity.max(["y", "x"]))[echoes].all():
        yield "The echoes lie only in weak parts of the slices: do not interpret their strong features."


def mute_of(image: xr.Dataset) -> float | None:
    given = spectra_setting(image.attrs["settings"], image.attrs["chosen"], "mute_velocity_m_s")
    return given if isinstance(given, int | float) else None


def is_unmuted(image: xr.Dataset, strongest_m_s: float | None) -> bool:
    """Whether the strongest wave gets past both the mute and the weights."""
    if not strongest_m_s or image.attrs["split"] == "shots":  # whose echoes come ahead of the ground roll
        return False
    is_weighted = 0 < MUTE_MARGIN * float(image.get("clutter_velocity", 0)) < strongest_m_s
    return not is_weighted and strongest_m_s < MUTE_MARGIN * (mute_of(image) or 0)


def _assumptions(image: xr.Dataset, strongest_m_s: float | None, echoes_from_below: bool) -> Iterator[str]:
    if echoes_from_below and image.attrs["split"] != "shots":
        yield (
            "The strongest wave reaches all stations almost at once, so its sources lie below the array. "
            "Their later arrivals, such as S after P, would be imaged just as reflectors are."
        )
    if is_unmuted(image, strongest_m_s):
        yield (
            f"The strongest wave crosses the array at about {three_digits(strongest_m_s or 0)} m/s, and the "
            f"mute removes only what is faster than {three_digits(mute_of(image) or 0)} m/s. So that wave is "
            "imaged as if it were echoes."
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
        reason = "improved data that it was not fitted to" if any(trials) else "was run"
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
        text += f"That is little: {UNHELPFUL}. "
    elif not (corrected & echoes).any():
        text += f"But it brings no coherent echo into focus: {UNHELPFUL}. "
    elif not merged.any():
        text += "So it holds up: the correction is real. "
    text += (
        f"Its {full:.1f} dB on the data that it was fitted to are no evidence, since the same steps brighten "
        f"pure noise by {null:.1f} dB."
    )
    if merged.any():
        text += (
            f" At {_spans(image, merged)} the focus is sharper than this array can make it. The correction "
            f"has probably moved separate echoes to one place: {MERGED}."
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
        "gain on fitted data (dB)": image.gain_db,
        "on other data (dB)": image.gain_heldout_db,
        "on pure noise (dB)": image.gain_null_db,
    }
    columns = {
        f"depth ({unit})": [f"{depth:g}" for depth in image.depth.values / metres],
        "structure": np.select([echoes, repeats], ["yes", "incoherent"], "no").tolist(),
        **{title: [f"{value:.1f}" for value in values.values] for title, values in numbers.items()},
        "steps kept": [", ".join(_kept(tried)) or "none" for tried in trials],
        "steps dropped": [
            "; ".join(f"{own['name']}: {own['objection']}" for own in tried if own["objection"]).replace(
                "plane-wave laws", "corrections by direction"
            )
            for tried in trials
        ],
    }
    return Listing([*columns], [*zip(*columns.values())])
