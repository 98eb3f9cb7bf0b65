"""The neural model for closed loops: in this process, blocking, computing nothing twice, yet charging for all of it."""

import copy
import dataclasses
import functools
import hashlib
import sqlite3
import time
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

from decoder.settings import LanguageSettings
from speller.language import LanguageModel, Prediction
from speller.language.network import LlamaNetwork
from speller.language.neural import as_written, prompt
from speller.language.next_word import NextWord
from speller.language.prediction import WORTH_A_KEY
from speller.language.predictor import DEADLINE_S
from speller.language.queries import Query
from speller.language.vocabulary import CANDIDATES
from speller.language.weights import find_weights

# A probability is stored in a byte, as its logarithm in steps of this many nats.
_STEP = 0.1
# Enough searches for everybody's typing of one phrase.
_REMEMBERED = 1500


class StoredNetwork:
    """Keeps each output in an SQLite file (50 kB each), with the processor time that it first took."""

    def __init__(self, weights: Path, prompt: str, store: Path | None) -> None:
        self._network = LlamaNetwork(weights, prompt)
        self.first_tokens = self._network.first_tokens
        self._warm = False
        # The processor time spent here, which is not what the product would spend.
        self.spent_s = 0.0
        self._table = "t" + hashlib.sha256(f"{weights.name} {weights.stat().st_size} {prompt}".encode()).hexdigest()
        # With no name, SQLite uses a temporary file.
        self._store = sqlite3.connect(store or "", timeout=60, isolation_level=None)
        self._store.execute("PRAGMA synchronous = OFF")
        self._store.execute(f"CREATE TABLE IF NOT EXISTS {self._table} (message TEXT PRIMARY KEY, seconds, levels)")

    def next_tokens(self, message: str) -> NDArray[np.float32]:
        started = time.process_time()
        levels = np.frombuffer(self._stored("levels", message), np.uint8)
        self.spent_s += time.process_time() - started
        return np.exp(-_STEP * levels.astype(np.float32))

    def seconds(self, message: str) -> float:
        return float(self._stored("seconds", message))

    def _stored(self, column: str, message: str) -> bytes:
        query = f"SELECT {column} FROM {self._table} WHERE message = ?"
        if not (row := self._store.execute(query, (message,)).fetchone()):
            self._compute(message)
            row = self._store.execute(query, (message,)).fetchone()
        return row[0]

    def _compute(self, message: str) -> None:
        if not self._warm:
            # The product reads the prompt before the first board.
            self._network.next_tokens("")
            self._warm = True
        started = time.process_time()
        probabilities = self._network.next_tokens(message)
        seconds = time.process_time() - started
        levels = np.minimum(np.round(-np.log(probabilities + 1e-30) / _STEP), 255).astype(np.uint8)
        self._store.execute(f"REPLACE INTO {self._table} VALUES (?, ?, ?)", (message, seconds, levels.tobytes()))


class _NotingNextWord(NextWord):
    """Notes the contexts that it is asked about, and the longest that finding each one's following words has taken."""

    def __init__(self, plain: NextWord, network: StoredNetwork) -> None:
        super().__init__(plain.general, plain.counts, plain.user, network)
        self.network = network
        self._mixture = functools.lru_cache(_REMEMBERED // 4)(self._find_mixture)
        self._completions = functools.lru_cache(_REMEMBERED)(self._find_completions)
        self.asked: set[str] = set()
        self.following_s: dict[str, float] = {}

    def completions(self, message: str, prefix: str, limit: int = CANDIDATES) -> dict[str, float]:
        self.asked.add(self.context(message))
        return super().completions(message, prefix, limit)

    def following(self, message: str) -> dict[str, float]:
        context = self.context(message)
        self.asked.add(context)
        started = time.process_time() - self.network.spent_s
        words = super().following(message)
        seconds = time.process_time() - self.network.spent_s - started
        self.following_s[context] = max(seconds, self.following_s.get(context, 0.0))
        return words


class BlockingPredictor:
    """Stands in for `Predictor`. After `ask` it is ready, and `take_wait` says how long the typist would have waited.

    That is the processor time of the search, and of every context that is new to this message as it was first measured.
    An answer that would have missed the deadline is replaced by the n-grams', as in the product.
    """

    ready = True

    def __init__(self, language: LanguageModel, settings: LanguageSettings, store: Path | None = None) -> None:
        self._waited_s = 0.0
        self._plain = self._language = language
        self._next_word: _NotingNextWord | None = None
        if weights := find_weights(settings):
            network = StoredNetwork(weights, prompt(english=not settings.file), store)
            self._language = copy.copy(language)
            self._language.next_word = self._next_word = _NotingNextWord(language.next_word, network)
        self._answers: dict[bytes, tuple[Prediction, float, set[str]]] = {}
        self._paid: set[str] = set()
        self._first_search_s: dict[str, float] = {}

    def ask(self, query: Query) -> None:
        if not query.text:
            self._paid = set()
        key = msgspec.json.encode((query, len(self._plain.next_word.user.lessons)))
        self._prediction, self._waited_s, contexts = answer = self._answers.get(key) or self._answer(query)
        # Soft evidence never comes twice.
        if not query.letters:
            self._answers[key] = answer
        # A search is quicker here than in the product once another typist has been at the same text.
        self._waited_s = max(self._waited_s, self._first_search_s.setdefault(query.text, self._waited_s))
        if next_word := self._next_word:
            for context in contexts - self._paid:
                self._waited_s += next_word.network.seconds(as_written(context)) + next_word.following_s.get(context, 0)
            self._paid |= contexts
            if self._waited_s > DEADLINE_S:
                started = time.process_time()
                self._prediction = query.put_to(self._plain)
                self._waited_s = DEADLINE_S + time.process_time() - started

    def prediction(self) -> Prediction:
        return self._prediction

    def take_wait(self) -> float:
        """The seconds for the last query, once."""
        waited_s, self._waited_s = self._waited_s, 0.0
        return waited_s

    def _answer(self, query: Query) -> tuple[Prediction, float, set[str]]:
        """The prediction, its processor time apart from the network's, and the contexts that it needed."""
        asked: set[str] = set()
        if self._next_word:
            self._next_word.asked = asked
        started = self._own_seconds()
        prediction = query.put_to(self._language)
        words = {word: p for word, p in prediction.words.items() if p >= WORTH_A_KEY}
        return dataclasses.replace(prediction, words=words), self._own_seconds() - started, asked

    def _own_seconds(self) -> float:
        return time.process_time() - (self._next_word.network.spent_s if self._next_word else 0.0)
