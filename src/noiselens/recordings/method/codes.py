"""What a channel's code says of its sensor, by the FDSN's list of source codes. A code is LOC.CHA."""

import re
from collections.abc import Collection
from functools import cache

ACCELEROMETERS = ("N", "G")  # a gravimeter measures acceleration too
NOT_GROUND_MOTION = {
    "A": "tilt",
    "B": "creep",
    "C": "a calibration signal",
    "D": "pressure",
    "E": "an electronic test point",
    "F": "a magnetic field",
    "I": "humidity",
    "J": "rotation",
    "K": "temperature",
    "M": "a mass position",
    "O": "a water current",
    "Q": "an electric potential",
    "R": "rainfall",
    "S": "strain",
    "T": "the tide",
    "U": "cloud cover",
    "V": "volumetric strain",
    "W": "wind",
}
SPELLED_OUT = {"UD": "Z", "NS": "N", "EW": "E"}


@cache
def split_code(code: str) -> tuple[str, str, str]:
    """The part that a sensor's channels share, the instrument's letter if any, and the direction's."""
    location, _, channel = code.partition(".")
    if found := re.fullmatch(r"(UD|NS|EW)(\d?)", channel.upper().replace("-", "")):
        return f"{location}.{found[2]}", "", SPELLED_OUT[found[1]]
    parts = channel.split("_") if channel.count("_") == 2 else channel
    return code[:-1] if channel else code, parts[1].upper() if len(parts) == 3 else "", channel[-1:].upper()


def direction_letter(code: str, station_codes: Collection[str]) -> str:
    """U is up, unless V or W show it to be one of three inclined axes."""
    sensor, _, letter = split_code(code)
    return "Z" if letter == "U" and not {f"{sensor}V", f"{sensor}W"} & set(station_codes) else letter


def location_of(code: str) -> str:
    return code.partition(".")[0].strip("-? ")


def listed_as(code: str, listed: Collection[str]) -> str | None:
    """The code under which metadata list a channel. They often disagree with the data on the location."""
    alike = [name for name in listed if name.partition(".")[2] == code.partition(".")[2]]
    same = [name for name in alike if location_of(name) == location_of(code)]
    return same[0] if same else alike[0] if len(alike) == 1 else None
