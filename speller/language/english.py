"""English, from what a dependency ships. docs/language.md gives the sources and their licences."""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from speller.language.general import GeneralModel
from speller.language.vocabulary import END, Vocabulary
from speller.text.writing import WORD

# The model's probabilities are whole logarithms to this base. That of an unknown word comes out as zero.
_LOG_BASE = 1.0001
# People say these, but do not type them.
_FILLERS = frozenset(["UH", "UM", "HUH", "MHM", "MM", "HM", "AH", "ER", "EH"])
# The weight of the pairs' counts against the single words'. Chosen.
_TRUST_IN_PAIRS = 0.7


class SpokenEnglish:
    """pocketsphinx's trigram model of spoken US English."""

    def __init__(self) -> None:
        from pocketsphinx import NGramModel

        folder = Path(str(files("pocketsphinx"))) / "model" / "en-us"
        with ascii_name(folder / "en-us.lm.bin") as name:
            self._model = NGramModel.readfile(name)
        lines = (folder / "cmudict-en-us.dict").read_text("utf-8").splitlines()
        words = (line.partition(" ")[0].upper() for line in lines)
        known = {word: self.probability(word) for word in words if WORD.fullmatch(word) and word not in _FILLERS}
        self.vocabulary = Vocabulary({word: probability for word, probability in known.items() if probability})

    def probability(self, word: str) -> float:
        return float(_LOG_BASE ** self._model.prob([word.lower()])) if word.isascii() else 0.0

    def completions(self, history: Sequence[str], prefix: str, limit: int, also: Collection[str]) -> dict[str, float]:
        context = []
        for word in reversed(history):
            if not self.probability(word):
                break
            context.append(word.lower())
        words = self.vocabulary.commonest(prefix, limit, also) + ([] if prefix else [END])
        score = self._model.prob
        return {word: _LOG_BASE ** score([word.lower(), *context]) for word in words}


class WrittenEnglish:
    """symspellpy's counts of words and pairs in books, for the Pythons for which pocketsphinx has no wheel."""

    def __init__(self) -> None:
        def table(name: str) -> list[list[str]]:
            return [line.split() for line in (files("symspellpy") / name).read_text("utf-8-sig").upper().splitlines()]

        counts = {word: int(count) for word, count in table("frequency_dictionary_en_82_765.txt")}
        total = sum(counts.values())
        self.vocabulary = Vocabulary({word: count / total for word, count in counts.items()})
        self._pairs: defaultdict[str, dict[str, int]] = defaultdict(dict)
        for first, second, count in table("frequency_bigramdictionary_en_243_342.txt"):
            self._pairs[first][second] = int(count)

    def probability(self, word: str) -> float:
        return self.vocabulary.frequencies.get(word, 0.0)

    def completions(self, history: Sequence[str], prefix: str, limit: int, also: Collection[str]) -> dict[str, float]:
        following = self._pairs.get(history[-1], {})
        alone = 1 - _TRUST_IN_PAIRS if following else 1.0
        words = {word: alone * self.probability(word) for word in self.vocabulary.commonest(prefix, limit, also)}
        total = sum(following.values())
        for word, count in following.items():
            if word.startswith(prefix) and word in self.vocabulary.frequencies:
                words[word] = words.get(word, 0.0) + _TRUST_IN_PAIRS * count / total
        return words


@contextlib.contextmanager
def ascii_name(path: Path) -> Iterator[str]:
    """A name for the file that pocketsphinx can open.

    It hands UTF-8 to `fopen`, which on Windows expects the local code page, so a folder with an accent is not found.
    From inside that folder the name alone will do.
    """
    if str(path).isascii():
        yield str(path)
    else:
        with contextlib.chdir(path.parent):
            yield path.name


def load_english() -> GeneralModel:
    return SpokenEnglish() if find_spec("pocketsphinx") else WrittenEnglish()
