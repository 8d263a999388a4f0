"""Users' text in LaTeX: how to write it so that it stays text, and how wide it will be."""

import re
import unicodedata
from functools import lru_cache

from metaheur.analysis.greek import latex_of_letters

# All of these work in LaTeX's default fonts, with no package.
_COMMANDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\char34}",
    "`": "{`}",  # after ! or ?, it would turn them upside down
    "[": "{[}",  # at the start of a row, [ and * would be read as part of the \\ before them
    "*": "{*}",
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "…": r"\ldots{}", "–": "{--}", "—": "{---}"},
    **{"‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "„": "{,,}"},
    **{"±": r"$\pm$", "−": "$-$", "×": r"$\times$", "÷": r"$\div$", "·": r"$\cdot$", "°": r"$^\circ$"},
    **{"≤": r"$\leq$", "≥": r"$\geq$", "≠": r"$\neq$", "≈": r"$\approx$", "∞": r"$\infty$", "µ": r"$\mu$"},
    **{"→": r"$\rightarrow$", "←": r"$\leftarrow$", "¹": "$^1$", "²": "$^2$", "³": "$^3$", "€": r"\texteuro{}"},
    **latex_of_letters(),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_BREAK = r"\allowbreak{}"
_BREAKS_AFTER = "_/=,:;+|\\"

# Upper bounds on the widths of characters in Computer Modern, in ems.
_EMS = {
    **dict.fromkeys("il.,:;!'`[]|", 0.28),
    **dict.fromkeys(" fjI-", 0.37),
    **dict.fromkeys("rst()", 0.4),
    **dict.fromkeys("0123456789acegoz", 0.5),
    **dict.fromkeys("bdhknpquvxyJS_", 0.56),
    **dict.fromkeys("m%#M", 0.92),
    **dict.fromkeys("W—→←∞…", 1.17),
}
_OTHER_EMS = 0.79
_CODE_EMS = 5.6  # as for [U+1F600]
_POINTS_IN_EM = 8.5  # at \footnotesize
_BOLD_FACTOR = 1.16


def escaped(text: str) -> str:
    """Write text for LaTeX. Where pdflatex has no glyph for a character, it prints its code, such as [U+4E2D]."""
    return _joined([_character(character) for character in _on_one_line(text)])


def wrappable(text: str, line_width: float) -> str:
    """Write text for LaTeX, and let the words that are wider than a line break, after punctuation if that will do."""
    words = []
    for word in _on_one_line(text).split(" "):
        if width(word) <= line_width:
            words.append(escaped(word))
            continue
        pieces = []
        for part in _parts(word):
            if width(part) <= line_width:
                pieces.append(escaped(part))
            else:
                pieces.extend(map(escaped, part))
        words.append(_BREAK.join(pieces))
    return " ".join(words)


def width(text: str, bold: bool = False) -> float:
    r"""Estimate the width of text in points at \footnotesize, erring on the wide side."""
    ems = sum(map(_ems, _on_one_line(text)))
    if bold:
        ems *= _BOLD_FACTOR
    return ems * _POINTS_IN_EM


def _on_one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _parts(word: str) -> list[str]:
    """The word, cut after each mark of punctuation."""
    return [part for part in re.split(f"(?<=[-{re.escape(_BREAKS_AFTER)}])", word) if part]


def _joined(characters: list[str]) -> str:
    """TeX would merge two hyphens into a dash, and two apostrophes into a quotation mark."""
    text = ""
    for character in characters:
        if character in ("-", "'") and text.endswith(character):
            text += "{}"
        text += character
    return text


def _ems(character: str) -> float:
    if _in_default_fonts(character) is None:
        return _CODE_EMS
    return _EMS.get(character, _OTHER_EMS)


def _character(character: str) -> str:
    known = _in_default_fonts(character)
    if known is not None:
        return known
    code = f"{{[U+{ord(character):04X}]}}"
    if not character.isprintable():
        return code
    # XeLaTeX and LuaLaTeX, which have \Umathcode, take any character.
    return rf"\ifdefined\Umathcode {character}\else{code}\fi{{}}"


@lru_cache(maxsize=4096)
def _in_default_fonts(character: str) -> str | None:
    if character in _COMMANDS:
        return _COMMANDS[character]
    if character.isascii() and character.isprintable():
        return character

    letter, *accents = list(unicodedata.normalize("NFD", character))
    if len(accents) != 1 or accents[0] not in _ACCENTS or not (letter.isascii() and letter.isalpha()):
        return None
    return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
