"""Telling which code page a text file is in, when it is not Unicode and so does not say.

chardet is sure of a few sentences, but guesses at a few words, and most typed files have no more than that outside
ASCII. So Western text is known by its spelling instead, and what neither test settles is left for the user to save
as UTF-8.
"""

import locale
import re
import sys
import unicodedata
from collections.abc import Sequence

WESTERN = "cp1252"
# What Windows saves as "ANSI" in other countries.
_OTHER_LATIN = ("cp1250", "cp1254", "cp1257")
_LATIN_SYSTEMS = (*_OTHER_LATIN, "cp1258")  # Vietnamese is read only where it is the system's own.
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
EAST_ASIAN = ("gb18030", "big5hkscs", "cp949", "cp932")
# These are never read. They are scored so that a file in one of them is not taken for its nearest Windows kin.
_DOS_MAC_AND_UNIX = ("cp850", "cp866", "mac-roman", "koi8-r", "euc_jis_2004")

# A word with a byte outside ASCII. The second byte of a Chinese, Japanese or Korean character may be ASCII, from @ on.
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][\x40-\x7e\x80-\xff]*")
_MAX_WORDS = 2000

# The letters beyond ASCII of French, Spanish, Portuguese, Italian and Catalan, German, Dutch, and the Nordic languages.
_ALPHABETS = ("àâçéèêëîïôœùûü", "áéíóúüñ", "áàâãçéêíóôõúü", "àçèéìíïòóùúü", "äöüßé", "áéèëíïóöúü", "åäöæøé")
# Icelandic's, Estonian's and rare French ones, whose bytes are more often other code pages' letters.
_RARE_ALPHABETS = ("áðéíóúýþæö", "äöõüšž", "àâçéèêëîïôæÿ")
# The marks that may touch a word. Elsewhere in a word, a symbol of Windows-1252 is another code page's letter.
_MARKS = re.compile(
    r"[\x00-\x40\x5b-\x60\x7b-\x7f\xa0\xad\u2013\u2014\u2019…]|(?<=[a-z])\xb4"  # Anywhere.
    r"|(?<!\w)[\u2018\u201a\u201c\u201e«»•€]|(?<!\w)[¡¿°µ]+(?=[\x00-\x7fáéíóú])"  # Before it.
    r"|[\u2018\u201c\u201d«»€™®©](?!\w)|(?<=m)[²³](?!\w)|(?<=[a-z])[ºª°](?![a-z]{2})|(?<=l)·(?=l)"  # After it.
)
# Spellings that no Western language has, but that Czech, Polish, Lithuanian and others turn into.
_MISSPELT = re.compile(r"[ìù].|è[aeou]|œ(?![uidsn])|õ(?!e)|ã(?![oesi]|$)|[^\x00-\x7f]{3}|^(?!çà)[^\x00-\x7f]{2}$")
_IDEOGRAPH = re.compile(r"[\u4e00-\u9fff\uf900-\ufaff]")
_CAPITAL_INSIDE = re.compile(r"\w[ŒŠŸŽ][a-z]|[a-z][ŒŠŸŽ]")

# All chosen on texts of 1 to 300 common words in 29 languages, in small letters and in capitals.
_SURE = 0.2  # chardet's best reading is taken at this confidence,
_CLEAR_LEAD = 1.3  # if that is this many times the next reading's,
_ENOUGH_BYTES = 16  # and it rests on this many bytes outside ASCII.
_DOUBT = 0.1  # At this confidence, a clear lead for another Latin code page puts Western spelling in doubt.
_ODD_SHARE = 0.05  # The share of a text that may be foreign names and the like.


def find_code_page(data: bytes) -> str | None:
    """Return the name of the codec that reads `data` rightly, or None if that is unclear."""
    words = list(dict.fromkeys(_WORD.findall(data)))[:_MAX_WORDS]
    sample = b" ".join(words)
    scores = _scores(sample)
    best = max(scores, key=scores.__getitem__, default=WESTERN)
    confidence = scores.get(best, 0.0)
    leads = all(confidence >= _CLEAR_LEAD * score for other, score in scores.items() if other != best)
    leans_western = best == WESTERN and leads
    is_western = _is_western(words, _ALPHABETS + _RARE_ALPHABETS if leans_western else _ALPHABETS)
    if best in _OTHER_LATIN and confidence >= max(_DOUBT, _CLEAR_LEAD * scores.get(WESTERN, 0.0)):
        is_western = False

    is_sure = leads and confidence >= _SURE and sum(byte >= 0x80 for byte in sample) >= _ENOUGH_BYTES
    # Windows saves in the system's code page, so there a few words need no more proof than that.
    system = locale.getencoding() if sys.platform == "win32" else WESTERN
    if is_sure and (best == WESTERN or not is_western):
        chosen = best
    elif system != WESTERN and _decodes(data, system) and (system in _LATIN_SYSTEMS or not is_western):
        return system
    elif is_western:
        chosen = WESTERN
    else:
        return None
    return chosen if chosen not in _DOS_MAC_AND_UNIX and _decodes(data, chosen) else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _scores(sample: bytes) -> dict[str, float]:
    """Return chardet's confidence, from 0 to 1, in each different reading of the sample."""
    import chardet

    readings: dict[str, tuple[str, float]] = {}
    for encoding in (WESTERN, *_OTHER_LATIN, *_OTHER_ALPHABETS, *EAST_ASIAN, *_DOS_MAC_AND_UNIX):
        if not _decodes(sample, encoding):
            continue
        text = sample.decode(encoding)
        if _mixes_scripts(text, encoding):
            continue
        # chardet knows running text, and mistakes a list in capitals.
        lowered = f" {text.lower()} ".encode(encoding, "ignore")
        result = chardet.detect(lowered, include_encodings=[encoding], no_match_encoding=encoding)
        first, confidence = readings.get(text, (encoding, 0.0))
        readings[text] = first, max(confidence, result["confidence"])
    return dict(readings.values())


def _mixes_scripts(text: str, encoding: str) -> bool:
    """Whether a reading is a jumble, as when Western text is read as Cyrillic, or Chinese as Korean."""
    if encoding in (WESTERN, *_OTHER_LATIN, "cp850", "mac-roman"):
        return False
    if encoding == "cp949" and len(_IDEOGRAPH.findall(text)) > _ODD_SHARE * len(text):
        return True
    words = text.split()
    return sum(bool(re.search("[A-Za-z]", word)) for word in words) > len(words) / 2


def _is_western(words: Sequence[bytes], alphabets: Sequence[str]) -> bool:
    """Whether nearly all the words, read as Windows-1252, are spelt as some Western language could spell them."""
    n_odd = sum(not _is_spelt(word.decode(WESTERN, "replace"), alphabets) for word in words)
    return n_odd <= _ODD_SHARE * len(words)


def _is_spelt(word: str, alphabets: Sequence[str]) -> bool:
    parts = [part for part in _MARKS.split(word.lower()) if part]
    if len(parts) == 1 and re.fullmatch(r"[\W¼½¾²³ºªµ]", parts[0]):
        return True
    return not _CAPITAL_INSIDE.search(word) and all(
        any(all(letter.isascii() or letter in alphabet for letter in part) for alphabet in alphabets)
        and (_is_row_of_keys(part) or not _MISSPELT.search(part))
        for part in parts
    )


def _is_row_of_keys(letters: str) -> bool:
    """Whether these are different letters with their vowels in order, as äöüß is in a keyboard's layout."""
    accented = [letter for letter in letters if not letter.isascii()]
    vowels = re.findall("[aeiou]", unicodedata.normalize("NFD", "".join(accented)))
    return len(accented) >= 3 and len(set(letters)) == len(letters) and vowels == sorted(vowels)
