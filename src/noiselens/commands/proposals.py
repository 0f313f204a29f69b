"""The commented sections that `noiselens init` proposes, from the array and its recordings."""

import json
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from noiselens.base.geometry import Stations, forms_line
from noiselens.base.keys.read import descriptions
from noiselens.base.log import warn
from noiselens.base.wording import significant, three_digits
from noiselens.commands import suggesting
from noiselens.correlation.files.correlations import Layout
from noiselens.correlation.files.events.plan import LONGEST_WHOLE_S
from noiselens.correlation.files.shots.responses import sample_of
from noiselens.correlation.files.shots.survey import ShotSurvey, plan_pairs
from noiselens.correlation.method.first_breaks import find_onset
from noiselens.correlation.method.power import coherent_band_hz, loud_band_hz, occupied_band_hz
from noiselens.correlation.method.shots import gain
from noiselens.correlation.settings.noise import ROUND_WINDOWS_S
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError
from noiselens.pipeline.config import SECTIONS
from noiselens.recordings.files.catalogue import Catalogue
from noiselens.recordings.files.waveforms.pieces import Piece
from noiselens.recordings.method.codes import NOT_GROUND_MOTION, direction_letter, split_code
from noiselens.recordings.method.members import FEWEST_STATIONS
from noiselens.recordings.method.segments import Segment
from noiselens.recordings.method.spans import overlapping

NUMBERED = str.maketrans("12", "NE")  # horizontals that the metadata orient
LEAST_WINDOWS = 8
SHOT_SPEED_M_S = 2000.0  # where no first breaks show
LONGEST_EVENT_S = 900  # without a catalogue, longer recordings are taken for noise

GUESS = "# A GUESS of {} m/s"
IMAGE = """
velocity:
  {guess}.
  # Put your own model here: depths and focus depend on it.
  layers: [{{top_m: 0, velocity_m_s: {speed}}}]

image:
  depths_m: {{start: {step}, stop: {deepest}, step: {step}}}  # as deep as the lags and the aperture reach
  band_hz: {band}
"""

OWN_ECHOES = """
zero_offset: {{}}  # {0}

# velocity:  # would give the echoes' depths
#   layers: [{{top_m: 0, velocity_m_s: 3000}}]
"""


def quoted(path: Path | str) -> str:
    return json.dumps(str(path), ensure_ascii=False)


def for_recordings(
    folder: Path,
    stations: Stations,
    pieces: list[Piece],
    catalogue: Path | None,
    in_headers: Catalogue | None,
    sample: list[tuple[Segment, Segment]],
) -> str:
    """A `noise` section, or `events` where the recordings are short and far apart; and what to make of it."""
    pieces = [piece for piece in pieces if split_code(piece.code)[1] not in NOT_GROUND_MOTION] or pieces
    spans_s = overlapping(np.array([(piece.start_s, piece.start_s + piece.seconds) for piece in pieces]))
    length_s, is_array = float(np.median(np.diff(spans_s))), len(stations) > 1
    is_sparse = len(spans_s) > 2 and np.diff(spans_s).sum() < 0.1 * np.ptp(spans_s)
    is_named = in_headers and len(spans_s) <= 2 * len(in_headers.quakes) and length_s <= LONGEST_WHOLE_S
    are_events = bool(is_named or (is_sparse and (catalogue or length_s <= LONGEST_EVENT_S)))
    band_hz, reason = _band(stations, pieces, sample, are_events)
    crossing_s = stations.distance_m.max() / suggesting.shear_speed_m_s(stations)
    lag_s = max(2 * crossing_s, (5 if is_array else 15) / band_hz[0])
    if are_events:
        name, held = "events", f"and {len(spans_s)} recordings of about {_number(length_s)} s"
        lag_s = min(lag_s, length_s / 2.2)
        rest = _optional("events.catalogue", quoted(catalogue or "events.csv"))
        if in_headers:
            rest = f"  # The {len(in_headers.quakes)} events in the SAC headers time the windows.\n{rest}"
    else:
        name, held = "noise", f"on {len({piece.day for piece in pieces})} days"
        window_s = _window_s(pieces, max(40 * lag_s, 400 / band_hz[0]))
        lag_s = min(lag_s, window_s / 2.2)
        rest = f"  window_s: {window_s}\n"
        rest += _optional("noise.normalisation", "one_bit") * is_array
    letters = {piece.channel[-1:].upper() for piece in pieces}
    endings = ", ".join(sorted(filter(str.isalnum, letters)))
    array = (
        f"{len(stations)} stations, about {_number(stations.spacing_m)} m apart"
        if is_array
        else "One station"
    )
    components = _components(pieces, is_array)
    text = f"""# {array}, {held}.
{name}:
  waveforms: {quoted(folder)}
  components: {components}; the channels end in {endings}
  band_hz: {band_hz}  # {reason}
  max_lag_s: {_number(lag_s)}
"""
    return text + rest + _image(stations, components.startswith("[ZZ"), band_hz, lag_s)


def _band(
    stations: Stations, pieces: list[Piece], sample: list[tuple[Segment, Segment]], are_events: bool
) -> tuple[list[float], str]:
    """And its reason. Earthquakes hold the band in which they are loud, and noise that which it shares."""
    fastest_hz = {piece.station: piece.rate_hz for piece in sorted(pieces, key=lambda piece: piece.rate_hz)}
    held_hz = loud_band_hz([first for first, _ in sample]) if are_events else coherent_band_hz(sample)
    band_hz = suggesting.band_hz(stations, min(fastest_hz.values()), held_hz)
    if len(stations) == 1:
        return band_hz, "a GUESS: thin layers need more"
    if not held_hz:
        return band_hz, "a GUESS from the spacing, as a sample of the files shows no signal"
    what = "the recordings are strong" if are_events else "neighbours share a signal"
    return band_hz, f"for this spacing; {what} from {_number(held_hz[0])} to {_number(held_hz[1])} Hz"


def for_stacks(source: Path, layout: Layout, sample: np.ndarray) -> str:
    """`sample` has some of the traces."""
    stations, step_s = layout.stations, np.diff(layout.lag_s).mean()
    held_hz = layout.band_hz or (occupied_band_hz(sample, step_s) if sample.any() else None)
    band_hz = suggesting.band_hz(stations, 1 / step_s, held_hz)
    held = f"{len(stations)} stations and {len(layout.source)} pairs" if len(stations) > 1 else "One station"
    text = f"""# {held}, with {", ".join(layout.components)}.
correlations:
  files: {quoted(source)}
"""
    return text + _image(stations, layout.components[0] == "ZZ", band_hz, layout.lag_s[-1])


def widest_band_hz(traces: np.ndarray) -> tuple[float, float]:
    """All that shot records can hold: from four cycles in the longest to near the coarsest one's Nyquist."""
    high_hz = 0.4 / traces["step_s"].max()
    return min(4 / (traces["samples"] * traces["step_s"]).max(), high_hz / 2), high_hz


def for_shots(settings: ShotSettings, survey: ShotSurvey) -> str:
    """A `shots` section with the band that the echoes fill, the image, and under a line the section."""
    warn(survey.notes)
    layout = plan_pairs(survey, settings)[0]
    (traces, offset_m), lag_s, receivers = sample_of(survey, layout), layout.lag_s, layout.receivers
    if not traces.any():
        raise UserError(f"{survey.files[0].path}: the traces are constant or not finite")
    late = traces[:, len(lag_s) // 2 :].astype(float)
    # With no gain the ground roll would choose the band, and with all of it the noise.
    late *= np.sqrt(gain(late**2, np.ones_like(late), len(lag_s) // 16))
    band_hz = occupied_band_hz(late, lag_s[1] - lag_s[0], 0.25)
    onset = find_onset(traces, lag_s, offset_m, band_hz)
    speed_m_s = significant(onset.speed_m_s, 2) if onset else SHOT_SPEED_M_S
    geometry = f"  geometry: [{', '.join(map(quoted, settings.geometry))}]\n"
    text = f"""
# {survey.shots} shots into {len(receivers)} receivers, about {_number(receivers.spacing_m)} m apart.
shots:
  files: [{", ".join(map(quoted, settings.files))}]
  band_hz: {list(band_hz)}  # where the records' spectrum is strong
  max_lag_s: {np.format_float_positional(lag_s[-1], 6, fractional=False, trim="-")}
{geometry if settings.geometry else _optional("shots.geometry", "geometry.csv")}"""
    text += _optional("shots.length_unit", "ft")
    deepest_m = min(2 * layout.stations.aperture_m, 0.45 * lag_s[-1] * speed_m_s)
    basis = "P waves, from " + ("the first breaks" if onset else "nothing in the records")
    text += _depths(speed_m_s, basis, list(band_hz), deepest_m)
    is_line = forms_line(layout.stations.xy_m, may_bend=True) and len(layout.stations) >= FEWEST_STATIONS
    return text + f"\nsection: {{}}  # {SECTIONS['section'].__doc__}\n" * is_line


def _components(pieces: list[Piece], is_array: bool) -> str:
    """The value of `components` and its comment. A direction counts if most stations record it."""
    recorded: dict[str, set[str]] = defaultdict(set)
    codes = {piece.code for piece in pieces}
    for piece in {piece.channel: piece for piece in pieces}.values():
        recorded[direction_letter(piece.code, codes).translate(NUMBERED)].add(piece.station)
    most = max(map(len, recorded.values()))
    letters = [letter for letter in "ZEN" if 2 * len(recorded[letter]) > most] or ["Z"]
    if not is_array:
        return f"[{', '.join(letter * 2 for letter in letters)}]  # ZZ gives echoes of P, and the others of S"
    if not {"E", "N"} <= set(letters):
        return f"[{letters[0] * 2}]  # this one is imaged"
    vertical = ", ZZ]  # with EE first the transverse motion is imaged, and with ZZ first the vertical"
    return "[EE, EN, NE, NN" + (
        vertical if "Z" in letters else "]  # turned, so that the transverse motion is imaged"
    )


def _number(value: float) -> str:
    return three_digits(significant(value, 2))


def _window_s(pieces: list[Piece], wanted_s: float) -> int:
    """The longest round window up to `wanted_s` of which a typical day holds enough."""
    seconds: Counter[tuple[str, int]] = Counter()
    for piece in pieces:
        seconds[piece.channel, piece.day] += int(piece.seconds)
    longest_s = max(float(np.median([*seconds.values()])) / LEAST_WINDOWS, 1)
    return max((s for s in ROUND_WINDOWS_S if s <= min(longest_s, wanted_s, 7200)), default=1)


def _depths(speed_m_s: float, basis: str, band_hz: list[float], deepest_m: float) -> str:
    step, deepest = map(_length, suggesting.depths_m(deepest_m, speed_m_s, band_hz))
    speed = three_digits(speed_m_s)
    guess = f"{GUESS.format(speed)}, for {basis}"
    return IMAGE.format(guess=guess, speed=speed, step=step, deepest=deepest, band=band_hz)


def _length(metres: float) -> str:
    return np.format_float_positional(metres, 10, fractional=False, trim="-")


def _grid(stations: Stations, wavelength_m: float) -> str:
    if not (field := suggesting.field(stations, wavelength_m)):
        return "  # The image follows the line of stations. x_m and y_m would give it a full grid.\n"
    what = "the stations" if field.is_whole else f"only what {len(stations)} stations resolve in this band"
    return f"  # The grid covers {what}.\n" + "".join(
        f"  {name}: {{start: {_length(first)}, stop: {_length(last)}, step: {_length(field.step_m)}}}\n"
        for name, (first, last) in zip(("x_m", "y_m"), field.limits_m)
    )


def _image(stations: Stations, is_vertical: bool, band_hz: list[float], max_lag_s: float) -> str:
    """The vertical component images with P waves, and the horizontal ones with S waves."""
    own_echoes, shear_m_s = SECTIONS["zero_offset"].__doc__, suggesting.shear_speed_m_s(stations)
    if len(stations) == 1:
        return OWN_ECHOES.format(own_echoes)
    speed_m_s = significant(shear_m_s * (suggesting.P_OVER_S if is_vertical else 1), 2)
    deepest_m = min(0.75 * stations.aperture_m, 0.4 * max_lag_s * speed_m_s)
    speed, slow, fast = (three_digits(shear_m_s * factor) for factor in (1, 1 / 3, 1.6))
    basis = f"{'P' if is_vertical else 'S'} waves, from the array's size alone"
    text = _depths(speed_m_s, basis, band_hz, deepest_m) + _grid(stations, 2 * speed_m_s / sum(band_hz))
    text += "".join(_optional(f"image.{name}", "auto") for name in ("component", "statics", "correction"))
    text += _optional_section("dispersion.velocity_range_m_s", f"[{slow}, {fast}]")
    text += f"\n# zero_offset: {{}}  # {own_echoes}\n"
    return text + _optional_section("section.mute_velocity_m_s", speed) * forms_line(
        stations.xy_m, may_bend=True
    )


def _optional(path: str, value: str, prefix: str = "  # ") -> str:
    """A key as a comment for the user to take in, with its description."""
    section, name = path.split(".")
    return f"{prefix}{name}: {value}  # {descriptions(SECTIONS[section])[name]}\n"


def _optional_section(path: str, value: str) -> str:
    section = path.partition(".")[0]
    return f"\n# {section}:  # {SECTIONS[section].__doc__}\n" + _optional(path, value, "#   ")
