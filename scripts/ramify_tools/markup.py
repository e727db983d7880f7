"""Pieces of HTML. Every function takes plain text and escapes it, so no caller writes a tag."""

from __future__ import annotations

import base64
import html
from typing import Iterable, NewType, Sequence

from .text import printable

Html = NewType("Html", str)

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem;
       margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { border-bottom: 1px solid #ccc; margin: 1.8rem 0 .6rem }
h3 { margin-bottom: .3rem }
img { max-width: 100% }
.table { overflow: auto; max-height: 32rem; margin: .6rem 0 }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .12rem .55rem; text-align: right; white-space: pre }
th { position: sticky; top: 0; background: #e8eef3 }
tr:nth-child(even) td { background: #f6f7f8 }
th:first-child, td:first-child, td[colspan] { text-align: left }
td[colspan] { white-space: normal }
"""

# The page needs no script and no other file, so the browser is told to allow none.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def escape(text: str) -> str:
    return html.escape(printable(text))


def element(tag: str, text: str) -> Html:
    return Html(f"<{tag}>{escape(text)}</{tag}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """The last cell of a short row spans the columns that are left."""
    lines = ["".join(element("th", heading) for heading in headings)]
    for *cells, last in rows:
        span = len(headings) - len(cells)
        opening = f'<td colspan="{span}">' if span > 1 else "<td>"
        lines.append("".join(element("td", cell) for cell in cells)
                     + f"{opening}{escape(last)}</td>")
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return Html(f'<div class="table"><table>\n{body}\n</table></div>')


def image(svg: bytes, description: str) -> Html:
    data = base64.b64encode(svg).decode()
    return Html(f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{data}">')


def page(title: str, parts: Iterable[Html]) -> str:
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        element("title", title), f"<style>{STYLE}</style>\n</head>\n<body>",
        element("h1", title), *parts, "</body>\n</html>\n"])
