"""Users' text in files that other programs interpret."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import Template
from typing import Any, TextIO

from synthcore.formats.examples import resource

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def new_text_file(path: Path) -> TextIO:
    """The same bytes on every system."""
    return path.open("x", encoding="utf-8", errors="replace", newline="")


@contextmanager
def new_csv_file(path: Path) -> Iterator[Any]:
    with new_text_file(path) as file:
        yield csv.writer(file)


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    return "'" + text if text.lstrip(" ").startswith(FORMULA_STARTS) else text


def number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{round(value, decimals) + 0:.12g}"


def template(name: str) -> Template:
    return Template(resource("templates", name).read_text(encoding="utf-8"))
