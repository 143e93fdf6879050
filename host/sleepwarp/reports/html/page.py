"""The frame of a report: one page that needs no other file, no script and no network."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from sleepwarp.version import __version__


def page(title: str, lead: str, notices: Iterable[str], body: str, verdict: str = "") -> str:
    """All but the body is plain text. A verdict sets off the first notice, which states it."""
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    look = verdict and f' data-verdict="{escape(verdict)}"'
    if cautions := "".join(map(paragraph, notices)):
        cautions = f'<div class="notices" role="note"{look}>{cautions}</div>'
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(title)}</title>
<style>
{style}</style>
</head>
<body>
<h1>{escape(title)}</h1>
<p>{escape(lead)}</p>
{cautions}
{body}<footer>Made by sleepwarp {__version__}.</footer>
</body>
</html>
"""


def section(heading: str, *parts: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>\n{''.join(parts)}</section>\n"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def remark(text: str) -> str:
    """Small print that says how to read what is above it."""
    return f'<p class="remark">{escape(text)}</p>\n'


def tiles(rows: Sequence[Sequence[str]]) -> str:
    """Each a name over a large value."""
    return _definition_list("tiles", rows)


def explained(rows: Sequence[Sequence[str]], look: str = "") -> str:
    """Each a name, a value and its meaning; ``with-errors``, the value's error before that."""
    return _definition_list(f"explained {look}".strip(), rows)


def facts(rows: Sequence[Sequence[str]]) -> str:
    """Each a name and a sentence or two."""
    return _definition_list("facts", rows)


def _definition_list(look: str, rows: Sequence[Sequence[str]]) -> str:
    items = "".join(
        f"<div><dt>{escape(name)}</dt>{''.join(f'<dd>{escape(one)}</dd>' for one in rest)}</div>\n"
        for name, *rest in rows
    )
    return items and f'<dl class="{look}">{items}</dl>\n'


def table(rows: Sequence[Sequence[str]], look: str = "") -> str:
    """Of plain text. The first row and the first column are headings."""
    header = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])
    body = "".join(
        f'<tr><th scope="row"><span>{escape(first)}</span></th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in rest)
        + "</tr>\n"
        for first, *rest in rows[1:]
    )
    whole = f"<table><thead><tr>{header}</tr></thead>\n{body}</table>"
    return f'<div class="figures {look}">{whole}</div>\n'
