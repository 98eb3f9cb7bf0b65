"""The trigram model of spoken US English that the pocketsphinx package ships (CMU Sphinx, BSD licence)."""

from collections.abc import Sequence
from importlib.resources import files

from speller.language.vocabulary import END, WORD, Vocabulary

# The model's probabilities are whole logarithms to this base. That of an unknown word comes out as zero.
_LOG_BASE = 1.0001
# Scoring more candidates than this changes the prior by little and takes longer.
_CANDIDATES = 2500
# People say these, but do not type them.
_FILLERS = frozenset(["UH", "UM", "HUH", "MHM", "MM", "HM", "AH", "ER", "EH"])


class SpokenEnglish:
    def __init__(self) -> None:
        from pocketsphinx import NGramModel

        folder = files("pocketsphinx") / "model" / "en-us"
        self._model = NGramModel.readfile(str(folder / "en-us.lm.bin"))
        lines = (folder / "cmudict-en-us.dict").read_text("utf-8").splitlines()
        words = (line.partition(" ")[0].upper() for line in lines)
        known = {word: self.probability(word) for word in words if WORD.fullmatch(word) and word not in _FILLERS}
        self.vocabulary = Vocabulary({word: probability for word, probability in known.items() if probability})

    def probability(self, word: str) -> float:
        return float(_LOG_BASE ** self._model.prob([word.lower()])) if word.isascii() else 0.0

    def completions(self, history: Sequence[str], prefix: str) -> dict[str, float]:
        """The probability, after the history, of each word that begins with the prefix."""
        context = []
        for word in reversed(history):
            if not self.probability(word):
                break
            context.append(word.lower())
        words = self.vocabulary.commonest(prefix, _CANDIDATES) + ([] if prefix else [END])
        score = self._model.prob
        return {word: _LOG_BASE ** score([word.lower(), *context]) for word in words}
