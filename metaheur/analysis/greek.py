"""Greek letters, after which the field names many parameters."""

import unicodedata

_SMALL_LETTERS = "αβγδεζηθικλμνξοπρστυφχψω"

# LaTeX has no command for a letter that looks like a Latin one.
_LATIN_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))


def _name_of(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower()  # as in GREEK SMALL LETTER ALPHA
    return name.replace("lamda", "lambda")  # only Unicode spells it without the b


SYMBOL_OF_NAME = {_name_of(letter): letter for letter in _SMALL_LETTERS}
"""Each small letter by its name: "α" under "alpha"."""


def latex_of_letters() -> dict[str, str]:
    """Return how LaTeX writes each letter, small and capital."""
    latex = {}
    for name, letter in SYMBOL_OF_NAME.items():
        latex[letter] = rf"$\{name}$"
        latex[letter.upper()] = rf"$\{name.capitalize()}$"
    return latex | _LATIN_LOOKALIKES
