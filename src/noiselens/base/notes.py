"""Group a run's notes by their cause, and rank them by what they mean for its results.

A note reads "subject: what happened", and says what follows from it. Results store notes as plain text, so
they are ranked by those words. A note with none of them counts as a doubt, and is raised.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from noiselens.base.wording import listed


class Rank(IntEnum):
    """The worst first."""

    EMPTY = 0  # a result that was asked for
    DOUBT = 1  # a result may be wrong
    LOST = 2  # data are left out, or mended
    ASSUMED = 3  # an input was read in one of several ways
    ASIDE = 4  # nothing that was asked for depends on it


_DOCUMENT = (
    r"(?i:\.(md|txt|csv|tsv|xlsx|pdf|png|jpe?g|html?|xml|json|geojson|kml|ya?ml|py|sh|log|rst)|readme)"
)
_SCREENED = (
    r"(windows rejected (for gaps or the recording's ends|as loud)|duplicate [\w ]+|spikes bridged): \d+"
)
WORDS = {
    Rank.ASIDE: (
        rf"{_DOCUMENT}: is not a [\w ]+, and is skipped",
        rf"^\S+: ({_SCREENED}(; )?)+( \(|, at )",
        "is a log and not a waveform|is not among \\w+.channels|as the station has a seismometer",
        "the column .* is not used|is not used, in favour of|by its code it records",
        "hypocentres lie outside|outliers keep under|step_m: widened|pairs are used, the nearest first",
    ),
    Rank.EMPTY: (
        "there is empty|no frequency is resolved|not inverted, since|all are masked|no node reaches",
    ),
    Rank.DOUBT: (r"\?|stacked as it is",),
    Rank.LOST: (
        "left out|not used|skipped|rejected|dropped|are zero|no usable|no data|not inverted|not resolved",
        "as gaps|windows flat|are filled|corrupt|do not decode|is corrected|too few pairs",
    ),
    Rank.ASSUMED: ("(read|taken) as|taken to be|are averaged",),
}


@dataclass(frozen=True)
class Cause:
    """Notes that differ only in their subjects and their numbers."""

    rank: Rank
    notes: tuple[str, ...]

    @property
    def text(self) -> str:
        first, *rest = self.notes
        others = list(dict.fromkeys(_parts(note)[0] for note in self.notes))[1:]
        if others:
            return f"{first}. Likewise {listed(others, 3)}"
        return first + f". There are {len(rest)} more like it" * bool(rest)


def rank_of(note: str) -> Rank:
    found = (rank for rank, words in WORDS.items() if any(re.search(own, note) for own in words))
    return next(found, Rank.DOUBT)


def by_cause(notes: Iterable[str]) -> list[Cause]:
    """Every note once. The worst causes come first, and among equals the more common."""
    groups: dict[tuple[Rank, str], list[str]] = {}
    for note in dict.fromkeys(notes):
        pattern = re.sub(r"\(.*?\)|\S*[\d/]\S*", "#", _parts(note)[1])
        groups.setdefault((rank_of(note), pattern), []).append(note)
    causes = (Cause(rank, tuple(own)) for (rank, _), own in groups.items())
    return sorted(causes, key=lambda cause: (cause.rank, -len(cause.notes)))


def raised(notes: Iterable[str], most: int) -> list[str]:
    """A line for each cause that bears on the results, up to `most`. The last counts any that are left."""
    lines = [cause.text for cause in by_cause(notes) if cause.rank < Rank.ASIDE]
    if len(lines) > most:
        lines[most - 1 :] = [f"and {len(lines) - most + 1} lesser ones, which the report lists"]
    return lines


def _parts(note: str) -> tuple[str, str]:
    subject, colon, rest = note.partition(": ")
    return (subject, rest) if colon and (" " not in subject or "/" in subject) else ("", note)
