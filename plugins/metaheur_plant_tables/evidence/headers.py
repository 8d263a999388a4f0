"""How strongly a header suggests each role. A weight that exceeds another by 1 or more is clearly the greater."""

import re
from collections.abc import Iterable
from functools import lru_cache

from metaheur import header_key
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.vocabulary import SYNONYMS

SURE = 3.5
USUAL = 2.5
VAGUE = 1.25
GUESS = 0.25
"""The weight of a column that could have the role, though nothing says so. It can cast doubt, but never win."""

_AMONG_OTHER_WORDS = -1.0
_MOST_WORDS = 6
_SHORTEST_STEM = 3
_CACHED_HEADERS = 20_000

_AMOUNTS = ("flow", "demand")
_KEYS = ("part", "order")
_MEASURED_ROLES = ("x", "y", "unit_time")
_PER = re.compile(r"\b(?:per|pro|par|por|je|in) (\w+)")
_CONTENT = vocabulary.words("size qty quantity capacity pcs pieces units menge inhalt capacite capacidad")
_UNIT_OF_TIME_OR_LENGTH = re.compile(r"(?i)[(\[]\s*(?:s|sec|min|mins|h|hrs|hours|m|km|ft|%)\s*[)\]]|%")
STEP_WORDS = vocabulary.words(
    "op operation operations step steps stage process sequence routing route "
    "ag arbeitsgang vorgang schritt etape operacion paso"
)
_NUMBER_OF_A_ROUTING = re.compile(r"rout(?:e|ing) (?:no|nr|number|id|code)")
_MONTHS_BACK = re.compile(r"\b\d+ mo\b")
_NUMBERED_PERIOD = re.compile(r"(?:\d{4} ?)?(?:q|w|wk|cw|kw|week|woche|month|monat|period|quarter) ?\d\d?(?: \d+)?")
_YEAR_AND_MONTH = re.compile(r"20\d\d \d\d?(?: \d\d?(?: 00)*)?|\d\d?(?: \d\d?)? 20\d\d")
_PLACE_IN_ORDER = re.compile(r"\d+(?:st|nd|rd|th)?|\b(?:first|second|third|fourth|fifth|last|final)\b")


@lru_cache(_CACHED_HEADERS)
def role_weights(header: str) -> dict[str, float]:
    """Return the roles that a header suggests, each with its weight."""
    key = _key(header)
    if not key or len(key.split()) > _MOST_WORDS:
        return {}
    if _is_pieces_a_container(header):
        return {"container": SURE}

    weights = {role: _weight(key, role) for role in SYNONYMS}
    if _is_rate_or_measure(header):
        weights |= dict.fromkeys(_AMOUNTS, 0.0)
    if _UNIT_OF_TIME_OR_LENGTH.search(header):
        weights["operation"] = 0.0
    if step_family(header):
        weights |= {"machine": 0.0, "operation": 0.0}
    if _NUMBER_OF_A_ROUTING.fullmatch(key):
        weights |= {"routing": 0.0, "part": VAGUE}
    return {role: weight for role, weight in weights.items() if weight}


def plainly_means(header: str, *roles: str) -> bool:
    """Say whether a header is a usual or a sure one for one of these roles, or for any if none is given."""
    weights = role_weights(header)
    return any(weights.get(role, 0) >= USUAL for role in roles or weights)


def is_unknown(header: str) -> bool:
    """Say whether a header tells nothing of what its column holds."""
    if role_weights(header) or step_family(header) or _is_rate_or_measure(header):
        return False
    if set(_key(header).split()) <= vocabulary.FILLERS:
        return False
    return not mentions(header, vocabulary.MEASURES | vocabulary.OTHER_THINGS)


def may_be_container(header: str) -> bool:
    """Say whether a header might give pieces a container, as "Pallet" and "Qty per drum" might."""
    if mentions(header, vocabulary.MEASURES | vocabulary.OTHER_THINGS):
        return False
    if mentions(header, vocabulary.CONTAINERS) and not _is_rate(header) and not role_weights(header):
        return True
    return _is_rate(header) and mentions(header, SYNONYMS["demand"].usual)


def names_parts(corner: str) -> bool:
    """Say whether a matrix's corner, such as "Machine/Part", shows that one of its sides lists parts."""
    return mentions(corner, SYNONYMS["part"].sure | vocabulary.words("parts product products job jobs component"))


def names_a_period(header: str) -> bool:
    """Say whether a header is a month, a quarter, a week or a day, as those of a production plan are."""
    key = _without(header_key(header), SYNONYMS["demand"].sure | SYNONYMS["demand"].usual)
    if _NUMBERED_PERIOD.fullmatch(key) or _YEAR_AND_MONTH.fullmatch(key):
        return True
    names = [word for word in key.split() if not word.isdigit()]
    return len(names) == 1 and names[0] in vocabulary.MONTHS


@lru_cache(_CACHED_HEADERS)
def step_family(header: str) -> str | None:
    """Return what the headers of a routing's steps have in common, such as "op #" for "Op 2". None for any other."""
    family, places = _PLACE_IN_ORDER.subn(" # ", all_words(header))
    names = " ".join(word for word in family.split() if word != "#")
    is_step = set(names.split()) <= STEP_WORDS or _weight(names, "machine") >= VAGUE
    if places != 1 or not is_step:
        return None
    return f"{names} #".strip()


def mentions(text: str, phrases: Iterable[str]) -> bool:
    """Say whether a text holds one of these words or phrases, be it in brackets."""
    return bool(_found(all_words(text), phrases))


def all_words(text: str) -> str:
    """Return a text's `header_key`, but with the words in brackets, and with "per" for a slash."""
    return _key(re.sub(r"[()\[\]]", " ", text).replace("/", " per "))


def _key(header: str) -> str:
    key = _MONTHS_BACK.sub("month", header_key(header))
    return " ".join(map(_taken_apart, key.split()))


@lru_cache(_CACHED_HEADERS)
def _taken_apart(word: str) -> str:
    """Split a word that is two known ones run together, as "partid" and "workctr" are."""
    if word in vocabulary.KNOWN_WORDS:
        return word
    for cut in range(_SHORTEST_STEM, len(word) - 1):
        if {word[:cut], word[cut:]} <= vocabulary.KNOWN_WORDS:
            return f"{word[:cut]} {word[cut:]}"
    return word


def _weight(key: str, role: str) -> float:
    sure, usual, vague = SYNONYMS[role]
    fillers = vocabulary.FILLERS | vocabulary.COMPANIONS.get(role, frozenset())
    found = _found(key, sure | usual)
    if not found:
        return VAGUE if key in vague or _without(key, vocabulary.FILLERS) in vague else 0.0

    weight = SURE if sure.intersection(found) else USUAL
    rest = _without(_without(key, found), fillers)
    if not rest:
        return weight
    if _found(rest, vocabulary.MEASURES) and role not in _MEASURED_ROLES:
        return 0.0
    if role in _KEYS and _found(rest, SYNONYMS["demand"].usual):
        return 0.0
    if role in _KEYS and _found(rest, vocabulary.OTHER_THINGS):
        return VAGUE
    return weight + _AMONG_OTHER_WORDS


def _found(key: str, phrases: Iterable[str]) -> list[str]:
    spaced = f" {key} "
    return [phrase for phrase in phrases if f" {phrase} " in spaced]


def _without(key: str, phrases: Iterable[str]) -> str:
    spaced = f" {key} "
    for phrase in sorted(_found(key, phrases), key=len, reverse=True):
        spaced = spaced.replace(f" {phrase} ", " ")
    return spaced.strip()


def _is_pieces_a_container(header: str) -> bool:
    """Say whether a header reads like "Pcs per pallet" or "Container size", and not like "Cost per pallet"."""
    text = all_words(header)
    if _found(text, vocabulary.MEASURES - _CONTENT) or _found(text, vocabulary.LOADS):
        return False
    if vocabulary.CONTAINERS.intersection(_PER.findall(text)):
        return True
    is_for_a_period = vocabulary.PERIODS.intersection(_PER.findall(text))
    key = _key(header)
    return bool(_found(key, vocabulary.CONTAINERS) and _found(key, _CONTENT) and not is_for_a_period)


def _is_rate_or_measure(header: str) -> bool:
    return _is_rate(header) or bool(_UNIT_OF_TIME_OR_LENGTH.search(header)) or mentions(header, vocabulary.BATCH_SIZES)


def _is_rate(header: str) -> bool:
    """Say whether a header counts for something other than a period, as "Qty per assembly" does."""
    text = all_words(header)
    if text.endswith(" per"):
        return True
    divisors = _PER.findall(text.replace(" in ", " "))
    return any(divisor not in vocabulary.PERIODS and not divisor.isdigit() for divisor in divisors)
