"""Which picks of a user's file are inverted, and with which errors."""

from dataclasses import replace
from typing import Any

import numpy as np

from noiselens.base.layers import SLOWEST_M_S
from noiselens.base.numerics.arrays import Mask
from noiselens.errors import UserError
from noiselens.tomography.files.picks import PickFile
from noiselens.tomography.method.survey import Picks, nominal_error_s
from noiselens.tomography.settings import InversionSettings

FEWEST_PICKS = 10
FASTEST_M_S = 20_000  # Above any solid's.
QUALITY_CLASSES = 4


def usable_picks(file: PickFile, settings: InversionSettings, notes: list[str]) -> Mask:
    """The picks to invert. Each reason to leave some out gets a note."""
    picks, path = file.picks, settings.picks
    apart_m = picks.source_m - picks.receiver_m
    distance_m = np.linalg.norm(apart_m, axis=1)
    reasons = {
        "are marked as not valid": ~file.valid,
        "have source and receiver in one place": distance_m == 0,
        "have a time that is not positive": picks.time_s <= 0,
        "lie beyond tomography.max_offset_m": np.hypot(*apart_m.T[:2]) > (settings.max_offset_m or np.inf),
    }
    if file.quality is not None and picks.error_s is None:
        classes = len(settings.quality_errors_s) or QUALITY_CLASSES
        reasons[f"have a quality class above {classes - 1}"] = file.quality >= classes
    used, causes = np.ones(distance_m.size, bool), []
    for reason, rejected in reasons.items():
        if count := int((used & rejected).sum()):
            causes.append(f"{count} {reason}")
            notes.append(f"{path}: {count} of {used.size} picks are not inverted: they {reason}")
        used &= ~rejected
    if used.sum() < FEWEST_PICKS:
        raise UserError(
            "; ".join(
                [f"{path}: has {used.sum()} usable picks, and tomography needs {FEWEST_PICKS}", *causes]
            )
        )
    speed_m_s = np.median(distance_m[used] / picks.time_s[used])
    if not SLOWEST_M_S <= speed_m_s <= FASTEST_M_S:
        raise UserError(
            f"{path}: distance over time is typically {speed_m_s:.3g} m/s. "
            "Positions must be in metres, and times in seconds since the shot"
            + ". Are the times in milliseconds? Then name the column time_ms, or t/ms in a .sgt"
            * bool(SLOWEST_M_S <= 1e3 * speed_m_s <= FASTEST_M_S)
        )
    return used


def with_errors(
    file: PickFile, used: Mask, settings: InversionSettings, notes: list[str]
) -> tuple[Picks, dict[str, Any]]:
    """The picks with an error each, and the default that this took, if any."""
    picks, path = file.picks, settings.picks
    if picks.error_s is not None:
        if file.quality is not None or settings.error_s or settings.quality_errors_s:
            notes.append(f"{path}: its own errors are used, not quality classes or the config's errors")
        return picks, {}
    if settings.quality_errors_s and file.quality is None:
        raise UserError(f"tomography.quality_errors_s: is given, but {path} has no column quality")
    base_s = settings.error_s or nominal_error_s(picks.time_s[used])
    by_class_s = np.array(settings.quality_errors_s or base_s * 2.0 ** np.arange(QUALITY_CLASSES))
    quality = np.zeros(used.size) if file.quality is None else file.quality
    error_s = by_class_s[quality.clip(max=by_class_s.size - 1).astype(int)]
    given = settings.error_s or settings.quality_errors_s
    return replace(picks, error_s=error_s), {} if given else {"error_s": base_s}
