"""Numbers as people write them: with decimal commas, and with groups of thousands."""

import re
from collections.abc import Iterable

import numpy as np

from noiselens.errors import UserError

GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"


def _bare(cell: str) -> str:
    return re.sub(r"(?<=\d)[ '\u2019](?=\d{3})|°$", "", cell.replace("\u2212", "-"))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some number uses as its decimal mark beyond doubt."""
    marks = set()
    for cell in set(map(_bare, cells)):
        found = re.fullmatch(r"[+-]?[\d.,]*([.,])\d*(?:[eE][+-]?\d+)?", cell)
        if not found:
            continue
        alone = cell.count(found[1]) == 1 and not re.fullmatch(GROUPED % "[.,]", cell)
        if alone or ("." in cell and "," in cell):
            marks.add(found[1])
    return marks


def read_number(cell: str, marks: set[str], place: str) -> float:
    """The number in a table's cell.

    `marks` are the `decimal_marks` of the cell's table. An error's message starts with `place`.
    """
    text = _bare(cell)
    if "," in text and "." in text:
        comma_is_decimal = text.rindex(",") > text.rindex(".")
    elif re.fullmatch(GROUPED % ",", text):
        if len(marks) != 1 and text.count(",") == 1:
            raise UserError(
                f"{place}: the comma in {cell!r} may mark decimals or thousands. "
                "Write numbers with a decimal point and no grouping"
            )
        comma_is_decimal = marks == {","} and text.count(",") == 1
    else:
        comma_is_decimal = "," in text or (marks == {","} and bool(re.fullmatch(GROUPED % r"\.", text)))
    text = text.replace(".", "").replace(",", ".") if comma_is_decimal else text.replace(",", "")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text) or not np.isfinite(float(text)):
        cause = f"{cell!r} is not a number" if cell else "the value is missing"
        raise UserError(f"{place}: {cause}")
    return float(text)
