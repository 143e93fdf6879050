"""The frame of a report: one page that needs no other file, no script and no network."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from sleepwarp import __version__


def page(title: str, lead: str, notices: Iterable[str], body: str) -> str:
    """All but the body is plain text."""
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    cautions = "".join(f'<p class="notice">{escape(text)}</p>' for text in notices)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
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


def table(rows: Sequence[Sequence[str]]) -> str:
    """Of plain text. The first row and the first column are headings."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])
    body = "".join(
        f'<tr><th scope="row">{escape(first)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in rest)
        + "</tr>\n"
        for first, *rest in rows[1:]
    )
    return f'<div class="figures"><table><tr>{head}</tr>\n{body}</table></div>\n'
