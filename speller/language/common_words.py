"""The languages other than English, from wordfreq's word frequencies. docs/language.md gives its licence."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence

from speller.language.vocabulary import END, START, Vocabulary, begins_with, unaccented
from speller.locales import Locale, Words

# Chosen as about the size of the English vocabulary. Beyond it the lists are mostly names and misspellings.
_SIZE = 60_000
# A spelling that lacks accents is a mistake if the accented one is this many times commoner: PAIS, NAO, COK.
# Chosen so that real pairs stay, such as SERIA and SERÍA, CÔTE and CÔTÉ, or MOCHTE and MÖCHTE.
_MISSPELT_RATIO = 20
# Chosen: a message has some seven words.
_ENDS_AFTER_A_WORD = 0.15
# Of an elision such as L', the share that goes to the words that the locale lists after it. The rest goes to this many
# others that begin with a vowel, leaving out the commonest, which are words like ET and IL that take no article.
_LISTED_SHARE = 0.7
_UNLISTED = slice(40, 2500)
_AFTER_AN_ELISION = tuple("AEIOUYH")
# How often a word that can also stand alone is elided. Italian UN is the only one.
_ELIDED_SHARE = 0.1


class CommonWords:
    """Single words with no context, spelt as the locale's keyboard spells them."""

    def __init__(self, locale: Locale) -> None:
        frequencies = _without_misspellings(dict(itertools.islice(_typeable_words(locale), _SIZE)))
        _join_elisions(frequencies, locale)
        total = sum(frequencies.values())
        self.vocabulary = Vocabulary({word: frequency / total for word, frequency in frequencies.items()})

    def probability(self, word: str) -> float:
        return self.vocabulary.frequencies.get(word, 0.0)

    def completions(self, history: Sequence[str], prefix: str, limit: int, also: Collection[str]) -> dict[str, float]:
        ending = 0.0 if history[-1] == START else _ENDS_AFTER_A_WORD
        frequencies = self.vocabulary.frequencies
        words = {word: (1 - ending) * frequencies[word] for word in self.vocabulary.commonest(prefix, limit, also)}
        return words if prefix else words | {END: ending}


def _typeable_words(locale: Locale) -> Iterator[tuple[str, float]]:
    """Words and their frequencies, commonest first, without numbers, emoji and other alphabets."""
    # English need not wait for this import.
    import wordfreq

    letters = "".join(filter(str.isalpha, locale.letters + locale.more_letters))
    typeable = re.compile(f"[{letters}]+(?:'[{letters}]+)*")
    sharp_s = _sharp_s_patterns(locale.words)
    # Each band is a hundredth of a power of ten rarer than the one before.
    for band, words in enumerate(wordfreq.get_frequency_list(locale.code)):
        for word in words:
            spelt = locale.as_typed(_with_sharp_s(word, sharp_s) if "ss" in word else word)
            if typeable.fullmatch(spelt):
                yield spelt, 10 ** (-band / 100)


def _sharp_s_patterns(words: Words) -> list[re.Pattern[str]]:
    """Each matches wordfreq's spelling, with the ss in question as its group."""
    return [re.compile(pattern.replace("ß", "(ss)", 1).replace("ß", "ss")) for pattern in words.sharp_s.split()]


def _with_sharp_s(word: str, patterns: Sequence[re.Pattern[str]]) -> str:
    for pattern in patterns:
        if match := pattern.search(word):
            word = f"{word[: match.start(1)]}ß{word[match.end(1) :]}"
    return word


def _without_misspellings(frequencies: dict[str, float]) -> dict[str, float]:
    """The words come commonest first, and stay so."""
    commonest: dict[str, str] = {}
    kept = {}
    for word, frequency in frequencies.items():
        usual = commonest.setdefault(unaccented(word), word)
        if not (frequencies[usual] > _MISSPELT_RATIO * frequency and begins_with(usual, word)):
            kept[word] = frequency
    return kept


def _join_elisions(frequencies: dict[str, float], locale: Locale) -> None:
    """wordfreq counts J and AI apart, but the keyboard's word is J'AI."""
    unlisted = [word for word in frequencies if unaccented(word).startswith(_AFTER_AN_ELISION) and "'" not in word]
    by_frequency = {word: frequencies[word] for word in unlisted[_UNLISTED]}
    for elision, following in locale.words.elisions.items():
        stem = locale.as_typed(elision)
        frequency = frequencies.pop(stem, 0.0)
        if elision in locale.words.also_whole.split():
            frequencies[stem] = (1 - _ELIDED_SHARE) * frequency
            frequency *= _ELIDED_SHARE
        # Zipf's law stands in for the counts, which nobody has.
        by_rank = {word: 1 / rank for rank, word in enumerate(locale.as_typed(following).split(), 1)}
        for share, weights in ((_LISTED_SHARE, by_rank), (1 - _LISTED_SHARE, by_frequency)):
            scale = share * frequency / sum(weights.values())
            for word, weight in weights.items():
                joined = f"{stem}'{word}"
                frequencies[joined] = frequencies.get(joined, 0.0) + scale * weight
