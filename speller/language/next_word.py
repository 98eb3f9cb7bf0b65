"""The probability of each word after a message: n-grams, mixed with a neural model if there is one, and the user's."""

import functools
import heapq
from collections.abc import Collection, Sequence

from speller.language.counts import ORDER, Counts
from speller.language.general import GeneralModel
from speller.language.network import Network
from speller.language.neural import Mix, NeuralWords
from speller.language.user_words import UserWords
from speller.language.vocabulary import CANDIDATES, END, START, sentences

# How many common words are scored when only the likeliest are wanted. Chosen to take about a millisecond.
FEW_CANDIDATES = 400
# More continuations of one word than this never reach a board.
_FOLLOWING = 8
# Enough for every context that one word's boards ask about; each holds up to 0.3 MB.
_REMEMBERED = 64
_REMEMBERED_FOLLOWING = 20_000
# The network reads between one and two times this many characters. Its start moves in such steps, because all that
# follows the start has then to be read again.
_NEURAL_CONTEXT = 80
# The n-grams' two words fit in this many characters.
_NGRAM_CONTEXT = 60


def history_of(message: str) -> tuple[str, ...]:
    """The words that the n-grams take into account."""
    return (START, *sentences(message[-_NGRAM_CONTEXT:])[-1])[1 - ORDER :]


class NextWord:
    """A `message` is the text before the word. What is returned is remembered, and must not be changed."""

    def __init__(self, general: GeneralModel | None, counts: Counts, user: UserWords, network: Network | None = None):
        self.general, self.counts, self.user = general, counts, user
        self._neural = NeuralWords(network, self._frequencies(), dotted_i=user.dotted_i) if network else None
        self._mixture = functools.lru_cache(_REMEMBERED)(self._find_mixture)
        self._completions = functools.lru_cache(_REMEMBERED)(self._find_completions)
        self._following = functools.lru_cache(_REMEMBERED_FOLLOWING)(self._find_following)

    def completions(self, message: str, prefix: str, limit: int = CANDIDATES) -> dict[str, float]:
        """The probabilities of the words with the prefix (about `limit`, if there are more), and with none, of END."""
        return self._completions(self.context(message), prefix, limit, len(self.user.lessons))

    def following(self, message: str) -> dict[str, float]:
        """The probabilities of the few likeliest words."""
        return self._following(self.context(message), len(self.user.lessons))

    def frequency(self, word: str) -> float:
        """The word's probability with no context; zero if it is in no vocabulary."""
        return sum(source.probability(word) for source in (self.general, self.counts, self.user.counts) if source)

    def share_beginning(self, prefix: str) -> float:
        """The share of each vocabulary's words, by frequency, that begin with the prefix, summed over vocabularies."""
        return sum(
            source.vocabulary.share(prefix) for source in (self.general, self.counts, self.user.counts) if source
        )

    def context(self, message: str) -> str:
        """The part of the message that matters, so that what is remembered serves as often as it can."""
        if not self._neural:
            return " ".join(word for word in history_of(message) if word != START)
        steps = max(len(message) // _NEURAL_CONTEXT - 1, 0)
        recent = message[steps * _NEURAL_CONTEXT :]
        return (recent.split(" ", 1)[-1] if steps else recent).rstrip(" ")

    # The number of lessons is an argument only so that learning a message outdates what is remembered.
    def _find_completions(self, context: str, prefix: str, limit: int, n_lessons: int) -> dict[str, float]:
        history = history_of(context)
        if not self._neural:
            words = self._ngrams(history, prefix, limit)
        else:
            head, mix = self._mixture(context)
            if prefix:
                words = mix(self._ngrams(history, prefix, limit))
            else:
                words = head if limit == FEW_CANDIDATES else mix(self._ngrams(history, "", limit)) | head
        # The user's words come last, so that the network cannot talk down a name that it has never seen.
        return self.user.counts.blend(words, history, prefix, limit)

    def _find_following(self, context: str, n_lessons: int) -> dict[str, float]:
        words = self._find_completions(context, "", FEW_CANDIDATES, n_lessons)
        likeliest = heapq.nlargest(_FOLLOWING, words, key=words.__getitem__)
        return {word: words[word] for word in likeliest if word != END}

    def _find_mixture(self, context: str) -> tuple[dict[str, float], Mix]:
        assert self._neural
        return self._neural.after(context, functools.partial(self._ngrams, history_of(context), "", FEW_CANDIDATES))

    def _ngrams(self, history: Sequence[str], prefix: str, limit: int, also: Collection[str] = ()) -> dict[str, float]:
        words = self.general.completions(history, prefix, limit, also) if self.general else {}
        return self.counts.blend(words, history, prefix, limit, also)

    def _frequencies(self) -> dict[str, float]:
        general = self.general.vocabulary.frequencies if self.general else {}
        words = dict.fromkeys([*general, *self.counts.vocabulary.frequencies])
        return {word: general.get(word, 0.0) + self.counts.probability(word) for word in words}
