"""A patient's artery, segment, sex, age and prior infarction, from the words that people use for them."""

import re
import unicodedata

from core.errors import InputError
from core.recording import Sex

UNKNOWN = "unknown"
MAIN_ARTERIES = ("LAD", "RCA", "LCX")
ARTERIES = (*MAIN_ARTERIES, "left main")

_OLDEST_YEARS = 125
_NOT_KNOWN = {"", "?", "-", "–", "na", "n/a", "#n/a", "nan", "null", "unknown", "not known"}
_ARTERY_WORDS = {
    "LAD": r"lad|(left )?anterior descending",
    "RCA": r"rca|right coronary",
    "LCX": r"l?cx|(left )?circ(umflex)?",
    "left main": r"lm|lmca|left main",
}
_SEGMENT_WORDS = {
    "proximal": r"prox(imal)?",
    "mid": r"mid(dle)?",
    "distal": r"dist(al)?",
    "diagonal": r"diag(onal)?",
}
_SEXES: dict[str, Sex] = {
    **dict.fromkeys(("m", "male", "man", "men"), "male"),
    **dict.fromkeys(("f", "female", "w", "woman", "women"), "female"),
}
_INFARCT_SITE = r"anterior|inferior|lateral|posterior|septal|apical|\b(ant|inf|lat|post|sept)\b"
_ANSWERS = {
    **dict.fromkeys(("no", "n", "none", "false", "0"), False),
    **dict.fromkeys(("yes", "y", "true", "1"), True),
}


def is_unknown(text: str) -> bool:
    return _word(text) in _NOT_KNOWN


def parse_artery(text: str) -> tuple[str | None, str | None]:
    """Artery and segment in text such as "prox mid LAD". Both are None if it is empty."""
    if is_unknown(text):
        return None, None
    arteries = _named(text, _ARTERY_WORDS)
    if len(arteries) != 1:
        raise InputError(f"{text!r} does not name one artery. Use LAD, RCA, LCX or left main.")
    return arteries[0], "-".join(_named(text, _SEGMENT_WORDS)) or None


def name_artery(text: str) -> tuple[str | None, str | None]:
    """As `parse_artery`, but any other vessel, such as a graft, is a group of its own under its own name."""
    try:
        return parse_artery(text)
    except InputError:
        return text.strip(), None


def parse_segment(text: str) -> str | None:
    """The usual segments under one spelling; any other, such as a number, is kept as written."""
    if is_unknown(text):
        return None
    named = _named(text, _SEGMENT_WORDS)
    return "-".join(named) if len(named) == len(re.findall(r"[^\W_]+", text)) > 0 else text.strip()


def parse_sex(text: str) -> Sex | None:
    if is_unknown(text):
        return None
    if _word(text) not in _SEXES:
        raise InputError(f"{text!r} is not a sex. Use male or female, or leave it empty.")
    return _SEXES[_word(text)]


def parse_age(text: str) -> float | None:
    if is_unknown(text):
        return None
    match = re.fullmatch(r"([0-9]{1,3}(?:[.,][0-9]+)?)\s*(y|yrs?|years?)?", _word(text))
    if not match or (years := float(match[1].replace(",", "."))) > _OLDEST_YEARS:
        raise InputError(f"{text!r} is not an age. Give it in years, or leave it empty.")
    return years


def parse_yes_or_no(text: str) -> bool:
    if (word := _word(text)) not in _ANSWERS:
        raise InputError(f"{text!r} is neither yes nor no. Use one of them, or leave it empty.")
    return _ANSWERS[word]


def parse_prior_mi(text: str) -> bool | None:
    """Whether there was an earlier infarction: yes, no, or its site."""
    if is_unknown(text):
        return None
    word = _word(text)
    if word in _ANSWERS:
        return _ANSWERS[word]
    if re.search(_INFARCT_SITE, word) and not re.search(r"\b(no|not|none|without)\b|\?", word):
        return True
    raise InputError(f"{text!r} does not say whether there was a prior infarction. Use yes, no or its site.")


def _word(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().rstrip(".").lower()


def _named(text: str, patterns: dict[str, str]) -> list[str]:
    words = " ".join(re.findall(r"[a-z]+", _word(text)))
    return [name for name, pattern in patterns.items() if re.search(rf"\b({pattern})\b", words)]
