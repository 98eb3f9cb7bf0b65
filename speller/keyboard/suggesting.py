"""What the language is asked for each board: the text, what was let go by, and the EEG's doubt about each letter."""

from collections.abc import Sequence
from typing import Protocol

from decoder.settings import LanguageSettings
from speller.keyboard.board import Board
from speller.language import LanguageModel, Prediction
from speller.language.offers import Offer, Offered, best_offer
from speller.language.queries import Query
from speller.text.writing import partial_word

# Weights on the chance that a letter was wrong, for the last one and for one that the typist has typed on past instead
# of deleting. Chosen on calibration characters. At 1, mending words were right a third as often as expected, and cost
# more than they saved by crowding out other suggestions.
_LAST_LETTER, _EARLIER_LETTER = 0.4, 0.1
# A key that ended its trial less probable than this is ruled out, whatever the language says later. Chosen as well
# below the doubt that the stopping rule leaves in a letter.
_RULED_OUT = 0.003


class Predicting(Protocol):
    """Answers queries in its own time, as `speller.language.predictor.Predictor` does."""

    @property
    def ready(self) -> bool: ...

    def ask(self, query: Query) -> None: ...

    def prediction(self) -> Prediction: ...


class Suggester:
    """`typeable` are the keyboard's characters. With no `predictor`, the language model answers on the spot."""

    def __init__(
        self, language: LanguageModel, settings: LanguageSettings, typeable: str, predictor: Predicting | None
    ) -> None:
        self._language, self._settings, self._typeable, self._predictor = language, settings, typeable, predictor
        self._offered = Offered()
        # By the text that each letter left: the likelihood of every key of the board that typed it.
        self._likelihoods: dict[str, dict[str, float]] = {}
        self._query: Query | None = None
        self._prediction: Prediction | None = None

    def ready(self, text: str) -> bool:
        """Start on a prediction for the text, and say whether it is worth waiting any longer."""
        self._ask(text)
        return self._prediction is not None or self._predictor is None or self._predictor.ready

    def prediction(self, text: str) -> Prediction:
        """The best that can be had at once. It then stays the same for this text, so that the keys do too."""
        query = self._ask(text)
        if self._prediction is None:
            self._prediction = self._predictor.prediction() if self._predictor else query.put_to(self._language)
        return self._prediction

    def offer(self, text: str, room: int) -> Offer:
        """Up to `room` suggestions, for a board that is about to be shown."""
        offer = best_offer(self.prediction(text), room if self._settings.suggestions else 0)
        self._offered.record(text, offer.suggestions)
        return offer

    def typed(self, text: str, board: Board, probabilities: Sequence[float]) -> None:
        """A character was selected on the board with these probabilities, and has left this text."""
        self._likelihoods = {earlier: kept for earlier, kept in self._likelihoods.items() if text.startswith(earlier)}
        # The prior is taken out, because the language will have its say again.
        by_key = zip(board.keys, probabilities, board.prior, strict=False)
        self._likelihoods[text] = {key: p / prior for key, p, prior in by_key if prior and p >= _RULED_OUT}

    def _ask(self, text: str) -> Query:
        settings = self._settings
        mending = settings.mend and settings.suggestions
        ends = range(len(text) - len(partial_word(text)) + 1, len(text) + 1) if mending else ()
        letters = tuple(
            self._evidence(text[:end], _LAST_LETTER if end == len(text) else _EARLIER_LETTER) for end in ends
        )
        longest = settings.longest if settings.suggestions else 1
        query = Query(text, self._offered.passed(text), letters if any(letters) else (), self._typeable, longest)
        if query != self._query:
            self._query, self._prediction = query, None
            if self._predictor:
                self._predictor.ask(query)
        return query

    def _evidence(self, text: str, weight: float) -> dict[str, float]:
        """The likelihoods for the text's last letter, with those of all other keys multiplied by `weight`."""
        return {
            key: value if key == text[-1] else weight * value for key, value in self._likelihoods.get(text, {}).items()
        }
