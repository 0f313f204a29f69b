"""Dates and times in a table's columns."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np

from noiselens.base.files.tables import Table
from noiselens.errors import UserError

PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_COLUMNS = {
    "time": (
        "origin_time",
        "origin",
        "datetime",
        "timestamp",
        "utc",
        "time_utc",
        "arrival_time",
        "pick_time",
    ),
    "date": ("origin_date",),
    **dict(zip(PARTS, (("yr",), ("mo",), ("dy",), ("hr",), ("min",), ("sec", "seconds")))),
}
MOMENT = re.compile(
    r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})[T_ ]+(\d\d?):(\d\d?):(\d\d?(?:[.,]\d*)?)"
    r" ?(?P<noon>[AP]M)? ?(?:Z|UTC|GMT|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)


def iso(time_s: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=time_s)).isoformat(timespec="milliseconds")


def read_times(table: Table) -> np.ndarray:
    """POSIX seconds from `time`, from `date` and `time`, or from `year` to `second`. UTC unless they say."""
    if not table.has("time") and table.has(*PARTS):
        texts = ["{}-{}-{} {}:{}:{}".format(*row) for row in zip(*map(table.text, PARTS))]
    elif table.has("date", "time"):
        texts = [
            time if MOMENT.fullmatch(time) else f"{date.removesuffix(' 00:00:00')} {time}"
            for date, time in zip(table.text("date"), table.text("time"))
        ]
    else:
        texts = table.text("date" if table.has("date") else "time")
    moments = [MOMENT.fullmatch(text) for text in texts]
    year_last = [found for found in moments if found and len(found[4]) == 4]
    # Only a day past 12, or the dots of European dates, tell the day from the month.
    day_first = any(found[2] == "." or int(found[1]) > 12 for found in year_last)
    month_first = any(int(found[3]) > 12 for found in year_last)
    times = []
    for line, text, found in zip(table.lines, texts, moments):
        try:
            if not found or 4 not in (len(found[1]), len(found[4])):
                raise ValueError("it is no date with a time to the second")
            if len(found[4]) == 4 and day_first == month_first:
                raise ValueError("the day cannot be told from the month")
            times.append(_seconds(found, day_first))
        except ValueError as error:
            raise UserError(
                f"{table.path}: line {line}: cannot read {text!r}: {error}. Write 2024-03-01T12:30:05.2"
            ) from None
    return np.array(times)


def _seconds(found: re.Match[str], day_first: bool) -> float:
    year, month, day, hour, minute = (int(found[n]) for n in (1, 3, 4, 5, 6))
    if len(found[4]) == 4:
        year, month, day = (day, month, year) if day_first else (day, year, month)
    if found["noon"]:
        hour = hour % 12 + 12 * (found["noon"].upper() == "PM")
    if (second := float(found[7].replace(",", "."))) >= 61:
        raise ValueError("second must be in 0..60")
    ahead_s = 3600 * int(found["hours"] or 0) + 60 * int(found["minutes"] or 0)
    start = datetime(year, month, day, hour, minute, tzinfo=UTC)
    return start.timestamp() + second - (-ahead_s if found["sign"] == "-" else ahead_s)
