"""JSON and CSV text, safe to open in a spreadsheet."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

# Where the list separator is not a comma, a spreadsheet also starts a cell after these.
_FORMULA = re.compile(r'(^|[;\t])([\s\0"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def text_cell(text: str) -> str:
    """A user's text, such that a spreadsheet shows it and does not run it as a formula."""
    return _FORMULA.sub(r"\1'\2", " ".join(text.splitlines()))
