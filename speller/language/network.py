"""A neural language model in a GGUF file, run by llama.cpp on one core."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from decoder.errors import SpellerError

# The most tokens of a message that are read. The caller cuts it far shorter, unless it is all rare characters.
_MESSAGE_TOKENS = 192
# Tokens that pass through the network together. More need more memory and are no faster on one core.
_STEP_TOKENS = 64
_ANCHOR = "a"
_BATCH_TEXTS = 200


class Network(Protocol):
    def first_tokens(self, texts: Sequence[str]) -> list[int]:
        """The token with which each text begins."""

    def next_tokens(self, message: str) -> NDArray[np.float32]:
        """The probability of each token after the prompt and the message, [tokens]."""


class LlamaNetwork:
    """Reads the prompt once, and of each message only what differs from the last (the key-value cache has the rest)."""

    def __init__(self, path: Path, prompt: str) -> None:
        try:
            from cyllama.llama import llama_cpp as llama
        except ImportError as error:
            raise SpellerError(f"The neural language model cannot run here ({error}). Set neural = false.") from error

        llama.disable_logging()
        llama.llama_backend_init()
        self._model = _load(llama, path)
        self._vocabulary = self._model.get_vocab()
        start = [self._vocabulary.token_bos()] if self._vocabulary.get_add_bos() else []
        self._prompt = start + self._tokens(prompt)
        self._n_anchor_tokens = len(self._tokens(_ANCHOR))

        capacity = len(self._prompt) + _MESSAGE_TOKENS
        options = llama.LlamaContextParams()
        options.n_ctx = options.n_batch = capacity
        options.n_ubatch = _STEP_TOKENS
        options.n_threads = options.n_threads_batch = 1
        try:
            self._context = llama.LlamaContext(self._model, options, verbose=False)
        except (ValueError, RuntimeError) as error:
            raise SpellerError(f"{path} could not be started. Choose a smaller [language] model.") from error
        self._batch = llama.LlamaBatch(n_tokens=capacity, embd=0, n_seq_max=1, verbose=False)
        self._cached: list[int] = []

    def first_tokens(self, texts: Sequence[str]) -> list[int]:
        batches = (texts[start : start + _BATCH_TEXTS] for start in range(0, len(texts), _BATCH_TEXTS))
        return [token for batch in batches for token in self._first_tokens(batch)]

    def next_tokens(self, message: str) -> NDArray[np.float32]:
        tokens = self._prompt + self._tokens_going_on(message)[-_MESSAGE_TOKENS:]
        # The last token is always read again, because only reading it gives its output.
        kept = _common_length(self._cached, tokens[:-1])
        if not self._context.memory_seq_rm(0, kept, -1):
            # A recurrent model cannot step back.
            self._context.kv_cache_clear()
            kept = 0
        self._batch.clear()
        for position in range(kept, len(tokens)):
            self._batch.add(tokens[position], position, [0], position == len(tokens) - 1)
        self._context.decode(self._batch)
        self._cached = tokens
        logits = np.array(self._context.get_logits_ith(-1), np.float32)
        weights = np.exp(logits - logits.max())
        return weights / weights.sum()

    def _first_tokens(self, texts: Sequence[str]) -> list[int]:
        """A call to the tokenizer costs as much as fifteen words, so it is given many, one a line."""
        line_break = self._tokens_going_on("\n")
        tokens = self._tokens_going_on("".join(f"\n{text}" for text in texts))
        firsts = [token for before, token in pairwise(tokens) if [before] == line_break]
        if len(firsts) == len(texts) and firsts[0] == self._tokens_going_on(texts[0])[0]:
            return firsts
        # This tokenizer joins a line break to what is beside it.
        return [self._tokens_going_on(text)[0] for text in texts]

    def _tokens_going_on(self, text: str) -> list[int]:
        """Some tokenizers put a space before whatever they are given, so the text is given after something else."""
        return self._tokens(_ANCHOR + text)[self._n_anchor_tokens :]

    def _tokens(self, text: str) -> list[int]:
        return list(self._vocabulary.tokenize(text, False, False))


def _load(llama: Any, path: Path) -> Any:
    class Model(llama.LlamaModel):
        @property
        def n_vocab(self) -> int:
            """cyllama's `get_logits_ith` asks the model for this, but only its vocabulary has it."""
            return int(self.get_vocab().n_vocab)

    options = llama.LlamaModelParams()
    options.n_gpu_layers = 0
    try:
        return Model(str(path), options, verbose=False)
    except (ValueError, OSError, RuntimeError) as error:
        raise SpellerError(f"{path} is not a GGUF model that can be run. Correct [language] model.") from error


def _common_length(first: list[int], second: list[int]) -> int:
    differences = (index for index, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))
