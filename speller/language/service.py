"""The neural model's process. It has a copy of the whole language model, so the keyboard does no searching."""

import dataclasses
import time
from collections.abc import Callable
from pathlib import Path

from decoder.processes.worker import run_worker
from speller.language.loading import load_language
from speller.language.network import LlamaNetwork
from speller.language.next_word import NextWord
from speller.language.prediction import WORTH_A_KEY
from speller.language.queries import Answer, PredictorJob, Query, Request


def start(job: PredictorJob) -> Callable[[Request], Answer]:
    network = LlamaNetwork(Path(job.weights), job.prompt)
    language = load_language(job.settings, None, job.words)
    user = language.next_word.user
    language.next_word = NextWord(language.next_word.general, language.next_word.counts, user, network)
    # Reading the prompt takes seconds, so it is done before the first board.
    Query("").put_to(language)

    def answer(request: Request) -> Answer:
        started = time.process_time()
        for message, replacing in request.lessons[len(user.lessons) :]:
            user.learn(message, replacing)
        prediction = request.query.put_to(language)
        # The keyboard has no use for the thousands of other words.
        words = {word: p for word, p in prediction.words.items() if p >= WORTH_A_KEY}
        return Answer(request.number, dataclasses.replace(prediction, words=words), time.process_time() - started)

    return answer


if __name__ == "__main__":
    run_worker(PredictorJob, Request, start)
