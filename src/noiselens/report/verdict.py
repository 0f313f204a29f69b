"""What may be believed of an image, in plain words."""

import json
from itertools import groupby

import numpy as np
import xarray as xr
from scipy.stats import poisson

from noiselens.report.parts import Listing, Section, length_unit

SPLITS = {
    "windows": "The halves are stacks of alternating time windows.",
    "lag sign": "The correlations came without half stacks, so the halves are their positive and "
    "negative lags.",
    "pairs": "The correlations came without half stacks or two distinct lag signs, so the halves are two "
    "random sets of pairs. The noise floor then holds the echoes' own side lobes too.",
}
VOXELS_A_FALSE_ALARM = 4  # neighbours share their noise


def has_structure(image: xr.Dataset) -> np.ndarray:
    """For each depth, whether more voxels are trusted than false alarms would explain in the whole volume."""
    expected = image.attrs["false_alarm_rate"] * image.sizes["x"] * image.sizes["y"]
    allowed = VOXELS_A_FALSE_ALARM * poisson.isf(0.05 / image.sizes["depth"], expected / VOXELS_A_FALSE_ALARM)
    # A single voxel counts if noise would not reach it anywhere in a thousand such volumes.
    certain_db = image.trust_threshold_db + 10 * np.log10(
        max(1.0, np.log(1e-3 / image.trusted.size) / np.log(image.attrs["false_alarm_rate"]))
    )
    return (
        (image.trusted.sum(["y", "x"]) > allowed) | (image.snr_db.max(["y", "x"]) > certain_db + 1)
    ).values


def _spans(depths: np.ndarray, chosen: np.ndarray) -> str:
    runs = [
        [depth for depth, _ in run] for on, run in groupby(zip(depths, chosen), lambda item: item[1]) if on
    ]
    return ", ".join(f"{run[0]:g} to {run[-1]:g}" if run[1:] else f"{run[0]:g}" for run in runs)


def section(image: xr.Dataset) -> Section:
    unit, metres = length_unit(float(image.depth.max()))
    depths, real = image.depth.values / metres, has_structure(image)
    trials = [json.loads(text) for text in image.steps.values]
    kept = [[trial["name"] for trial in tried if not trial["objection"]] for tried in trials]
    corrected = np.array([bool(names) for names in kept])
    share = (
        f"{100 * float(image.trusted.mean()):.2g} % of the voxels are trusted, and noise alone would give "
    )
    share += f"{100 * image.attrs['false_alarm_rate']:.2g} %."
    if real.any():
        text = [f"Structure stands above the noise at {_spans(depths, real)} {unit}. {share}"]
        text[0] += f" At {_spans(depths, ~real)} {unit} nothing does." if not real.all() else ""
    else:
        text = [f"No depth holds structure above the noise. Do not interpret this image. {share}"]
    if corrected.any():
        full, heldout, null = (
            float(image[f"gain{kind}_db"][corrected].mean()) for kind in ("", "_heldout", "_null")
        )
        text.append(
            f"Correction was applied at {_spans(depths, corrected)} {unit}. "
            f"There it gained {heldout:.1f} dB on held-out data, and {full:.1f} dB on the data that it was "
            f"fitted to. On noise alone, the same steps would have gained {null:.1f} dB."
            + (
                " So its gain is mostly a fit to noise: prefer the raw image."
                if heldout < max(0.5, full / 3)
                else ""
            )
        )
    else:
        reason = (
            "No correction passed the checks on held-out data" if any(trials) else "No correction was run"
        )
        text.append(f"{reason}, so none is applied. The gain is 0 dB, as it would be on noise alone.")
    if "statics" in image:
        gain_db = float(image.gain_statics_db.mean())
        text.append(f"Station delays for all depths changed the mean intensity by {gain_db:+.1f} dB.")
    text.append(
        "Trusted means that a voxel repeats between two halves of the data. Leaked surface waves, multiples "
        "and side lobes repeat too, and a wrong velocity puts a real echo at a wrong depth. "
        + SPLITS[image.attrs["split"]]
    )
    header = [
        f"depth ({unit})",
        "structure",
        "trusted (%)",
        "top SNR (dB)",
        "gain (dB)",
        "held-out (dB)",
        "null (dB)",
    ]
    columns = [100 * image.trusted.mean(["y", "x"]), image.snr_db.max(["y", "x"])]
    columns += [image.gain_db, image.gain_heldout_db, image.gain_null_db]
    rows = [
        [
            f"{depths[n]:g}",
            "yes" if real[n] else "no",
            *(f"{float(column[n]):.1f}" for column in columns),
            ", ".join(kept[n]) or "none",
            "; ".join(f"{trial['name']}: {trial['objection']}" for trial in trials[n] if trial["objection"]),
        ]
        for n in range(len(depths))
    ]
    return Section("Verdict", text, listings=[Listing([*header, "steps kept", "steps dropped"], rows)])
