import functools

from decoder.messages import Selection
from decoder.settings import LanguageSettings, Settings
from speller.keyboard.intent import wanted_key
from speller.language import load_language

# Tests share one language model, so none may teach it.
SETTINGS = Settings(language=LanguageSettings(learn=False))


@functools.cache
def english():
    return load_language(SETTINGS.language, None)


def choose(composer, *keys, confidence=0.97, probabilities=(), seconds=10.0, trial=0, **fields):
    """Select each key in turn; None is a trial that nobody attended. Return the last one's actions."""
    for key in keys:
        index = None if key is None else composer.board().keys.index(key)
        fields |= {"confidence": confidence, "probabilities": probabilities}
        selection = Selection(run="test", trial=trial, key=key, index=index, flashes=24, **fields)
        actions = composer.select(selection, seconds)
    return actions


def type_out(composer, goal):
    """Type the goal without error, and return the keys that it took."""
    taken = []
    while (index := wanted_key(composer.board().keys, composer.text, goal)) is not None:
        taken.append(composer.board().keys[index])
        choose(composer, taken[-1])
        assert len(taken) < 10 * len(goal) + 100, f"going in circles: {taken[-8:]}"
    return taken


def prior_of(composer, key):
    board = composer.board()
    return board.prior[board.keys.index(key)]
