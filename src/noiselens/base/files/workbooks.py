"""The sheets of an .xlsx workbook, as rows of text."""

import datetime
import warnings
import zipfile
from pathlib import Path
from typing import Any

from noiselens.errors import UserError


def zipped_names(path: Path) -> list[str]:
    """The files in a zip archive, and none in anything else."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return []


def is_workbook(path: Path) -> bool:
    return "xl/workbook.xml" in zipped_names(path)


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Each visible sheet by its name. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(file, data_only=True).worksheets
    except Exception as error:  # from the archive, the XML or the library
        raise UserError(f"{path}: cannot be read as a workbook ({error}). Save it as CSV") from None
    return {
        sheet.title: [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):  # as spreadsheets keep degrees, minutes and seconds
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):
        # With an exponent, 1.234 cannot pass for a group of thousands.
        return (
            f"{value:.0f}" if value.is_integer() else f"{value}e0" if f"{value}"[-4:-3] == "." else f"{value}"
        )
    return "" if value is None else " ".join(str(value).split())
