"""Latitudes and longitudes as people write them: with minutes and seconds, and with hemisphere letters."""

import re
from itertools import pairwise

from noiselens.errors import UserError

SIDES = {"latitude": "NS", "longitude": "EW"}
WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
NUMBER = r"\d+(?:[.,]\d*)?|[.,]\d+"
SIDE = "|".join([*WORDS, *WORDS.values()])
MARKS = r"[\s°º˚'\u2018\u2019\u2032\u00b4`\"\u201c\u201d\u2033:_]"
ANGLE = re.compile(
    rf"(?P<before>{SIDE})?\s*(?P<sign>[+-])?\s*(?P<degrees>(?:{NUMBER})(?:E[+-]?\d+$)?)"
    rf"(?:(?:{MARKS}|-|DEG|D)+(?P<minutes>{NUMBER})(?:(?:{MARKS}|-|MIN|M)+(?P<seconds>{NUMBER}))?)?"
    rf"(?:{MARKS}|DEG|MIN|SEC|D|M)*(?P<after>{SIDE})?"
)


def side_of(text: str) -> str | None:
    """N, S, E or W, from the letter or the word."""
    word = text.strip(". ").upper()
    return WORDS.get(word) or (word if word in WORDS.values() else None)


def read_angle(cell: str, axis: str, place: str, side: str | None = None) -> tuple[float, bool]:
    """Degrees north or east, and whether a letter gave the hemisphere.

    `side` is the letter in a column of its own. An error's message starts with `place`.
    """
    # In 33d27m05s the last letter is no hemisphere, and in 33S27'05 the first is the mark of degrees.
    text = re.sub(r"(m\s*[\d.,]+)s", r'\1"', cell.replace("\u2212", "-")).upper().strip()
    text = re.sub(r"^(\d+)\s*([NSW]|E(?=\s|\d+[.,'\s]))(.*\d.*)", r"\2\1 \3", text)
    if not (found := ANGLE.fullmatch(text)):
        raise UserError(
            f"{place}: {f'{cell!r} is not a number or an angle' if cell else 'the value is missing'}"
        )
    sides = {side_of(given) for given in (found["before"], found["after"], side) if given}
    parts = [part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part]
    whole = parts[0].partition(".")[0]
    if (
        sides and len(parts) == 1 and whole.isdigit() and 4 <= len(whole) <= 7
    ):  # ddmm.mm or ddmmss.s, run together
        cuts = [0, *range(2 + len(whole) % 2, len(whole), 2), None]
        parts = [parts[0][first:last] for first, last in pairwise(cuts)]
    values = [float(part) for part in parts]
    if any(value > 60 for value in values[1:]) or any(value % 1 for value in values[:-1]):
        raise UserError(f"{place}: {cell!r} is not whole degrees, with minutes and seconds up to 60")
    if not sides <= set(SIDES[axis]):
        raise UserError(f"{place}: {cell!r} is not a {axis}. Are latitude and longitude swapped?")
    if len(sides) > 1 or (found["sign"] == "-" and SIDES[axis][0] in sides):
        raise UserError(f"{place}: {' '.join(filter(None, (cell, side)))!r} names both hemispheres")
    sign = -1 if found["sign"] == "-" or SIDES[axis][1] in sides else 1
    return sign * sum(value / 60**n for n, value in enumerate(values)), bool(sides)
