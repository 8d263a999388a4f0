"""Pieces of HTML for a notebook. All text is escaped, and no colour is set, so that any theme can show them."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

_MOST_CHARACTERS = 240
"""A longer value, or line of text, is cut in the middle."""
_MOST_LINES = 40
_MOST_ROWS = 30

_LEFT = 'style="text-align: left"'
_RIGHT = 'style="text-align: right; white-space: nowrap"'


def card(title: str, *pieces: str) -> str:
    """Put a title above pieces of HTML. The classes keep Jupyter from reading a $ as mathematics."""
    frame = "border-left: 3px solid #8888; padding-left: 0.8em; overflow-x: auto"
    heading = f"<p><strong>{escape(title)}</strong></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{frame}">{heading}{"".join(pieces)}</div>'


def paragraphs(sentences: Iterable[str]) -> str:
    """Give each sentence a paragraph."""
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def preformatted(text: str, is_whole: bool = False) -> str:
    """Show text with its own line breaks and columns. It is shortened unless `is_whole`."""
    lines = [line if is_whole else _shortened(line) for line in text.splitlines()]
    if len(lines) > _MOST_LINES and not is_whole:
        # The end stays, since the notes on a run are there.
        half = _MOST_LINES // 2
        lines[half:-half] = [f"… {len(lines) - _MOST_LINES:,} more lines …"]
    shown = escape("\n".join(lines))
    return f'<pre style="font-family: monospace; white-space: pre-wrap">{shown}</pre>'


def facts(pairs: Iterable[tuple[str, Any]]) -> str:
    """Tabulate names and their values."""
    rows = [[_cell("th", name), _cell("td", value)] for name, value in pairs]
    return _table([], rows)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], numeric: Sequence[bool] = ()) -> str:
    """Tabulate rows. `numeric` says which columns are aligned on the right."""
    numeric = numeric or [False] * len(header)

    def cells(tag: str, row: Sequence[Any]) -> list[str]:
        return [_cell(tag, value, is_number) for value, is_number in zip(row, numeric, strict=True)]

    return _table(cells("th", header), [cells("td", row) for row in rows])


def _table(header: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    head = f"<thead><tr>{''.join(header)}</tr></thead>" if header else ""
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in rows[:_MOST_ROWS])
    html = f'<table style="margin-left: 0; table-layout: auto">{head}<tbody>{body}</tbody></table>'
    if len(rows) > _MOST_ROWS:
        html += paragraphs([f"… and {len(rows) - _MOST_ROWS:,} more rows."])
    return html


def _cell(tag: str, value: Any, is_number: bool = False) -> str:
    alignment = _RIGHT if is_number else _LEFT
    return f"<{tag} {alignment}>{escape(_shortened(_as_text(value)))}</{tag}>"


def _as_text(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.6g}"
    return str(value)


def _shortened(text: str) -> str:
    if len(text) <= _MOST_CHARACTERS:
        return text
    half = _MOST_CHARACTERS // 2
    return f"{text[:half]} … {text[-half:]}"
