"""Letters, words and case in any script. The keyboard writes in capitals, in Unicode's composed form (NFC)."""

import unicodedata

import regex

from decoder.files.text import plain_spaces

CAPITAL_SHARP_S = "\N{LATIN CAPITAL LETTER SHARP S}"
# Languages in which the capital of i is İ, and I is the capital of ı (Unicode's SpecialCasing.txt).
DOTTED_I_LANGUAGES = ("tr", "az")

# What belongs to the letter before it: accents, vowel signs, and the joiners of Persian and the Indic scripts.
_MARK = r"[\p{M}\u200c\u200d]"
_LETTERS = rf"[\p{{L}}\p{{N}}][\p{{L}}\p{{N}}{_MARK}]*"
WORD = regex.compile(rf"{_LETTERS}(?:'{_LETTERS})*", regex.VERSION1)
_MARKS = regex.compile(f"{_MARK}+")
# (?r) matches backwards from the end, so a long text costs nothing.
_WORD_ENDING = regex.compile(rf"(?r)[\p{{L}}\p{{N}}'{_MARK}]*", regex.VERSION1)
_LAST_LETTER = regex.compile(rf"(?r)\p{{L}}{_MARK}*")
_GRAPHEME = regex.compile(r"\X")
# Soft hyphens and marks of direction, which come unseen with pasted text.
_INVISIBLE = regex.compile(r"[\xad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]")
# Chosen: in Turkish a third of the two are dotless, while a few Turkish names in another language come nowhere near.
_DOTLESS_SHARE = 0.1


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def decomposed(text: str) -> str:
    return unicodedata.normalize("NFD", text)


def as_typed(text: str, *, dotted_i: bool = False) -> str:
    """Spell text as the keyboard does: capitals, composed accents and straight apostrophes.

    No two words become one: ß does not turn into SS, and with `dotted_i` nor does i into I.
    Text that is spelt so already stays as it is, whatever its language.
    """
    text = composed(_INVISIBLE.sub("", plain_spaces(text))).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    # Outside Turkish, lowering İ leaves an i and a second dot.
    text = text.replace("i\N{COMBINING DOT ABOVE}", "İ").replace("ß", CAPITAL_SHARP_S)
    if dotted_i:
        text = text.replace("i", "İ")
    return composed(text.upper())


def in_lower_case(text: str, *, dotted_i: bool = False) -> str:
    """The way back from `as_typed`. A Greek word gets its final sigma."""
    text = composed(text).replace("İ", "i")
    if dotted_i:
        text = text.replace("I", "ı")
    return composed(text.lower())


def has_dotted_i(text: str) -> bool:
    """Whether a text or an alphabet of unknown language treats i and ı as two letters."""
    telling = text.count("ı") + text.count("İ")
    return telling > _DOTLESS_SHARE * (telling + text.count("i") + text.count("I"))


def is_mark(text: str) -> bool:
    """Whether the text is nothing but marks, which need a letter before them."""
    return bool(_MARKS.fullmatch(text))


def partial_word(text: str) -> str:
    """The unfinished word at the end of the text."""
    ending = _WORD_ENDING.match(text)
    return ending[0].lstrip("'") if ending else ""


def without_last_character(text: str) -> str:
    """A letter goes with its marks, and an emoji goes whole. Of joined Indic consonants only the last goes."""
    if letter := _LAST_LETTER.match(text):
        return text[: letter.start()]
    # A mark that found no letter leaves the space before it.
    return text[:-1] if text[-2:-1] == " " else "".join(_GRAPHEME.findall(text)[:-1])
