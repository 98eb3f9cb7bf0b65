"""How likely each key of a board is before any EEG."""

from collections.abc import Mapping, Sequence

from speller import keys as k
from speller.language import Prediction
from speller.language.prediction import floored

# The share of typists who take their word when it is on offer.
_TAKES_SUGGESTION = 0.9
_FLOOR = 0.1
_MIN_DOUBT, _MAX_DOUBT = 0.02, 0.5
_COMMANDS = {k.NEXT_PAGE: 0.02, k.UNDO: 0.02, k.DELETE_WORD: 0.01, k.STOP_ALARM: 0.005, k.NEW_MESSAGE: 0.01}
_OTHER_COMMAND = 0.005
# How much of the prior after a correction comes from the EEG of the trial that went wrong.
_TRUST_IN_EARLIER_TRIAL = 0.7


def board_prior(
    keys: Sequence[str], text: str, prediction: Prediction | None, doubt: float = 0.0, last_key: str | None = None
) -> tuple[float, ...]:
    """`doubt` is the probability that the last selection was wrong. With no prediction, all keys are alike."""
    if prediction is None:
        return floored(keys, [1.0] * len(keys), 1.0)
    words = {k.content(key) for key in keys if k.parse(key)[0] == "word"}
    taken = {word: _TAKES_SUGGESTION * prediction.words.get(word, 0.0) for word in words}
    characters = dict(prediction.characters)
    for word, probability in taken.items():
        following = f"{word} "[len(prediction.prefix)]
        characters[following] = max(characters.get(following, 0.0) - probability, 0.0)
    weights = [taken[k.content(key)] if k.parse(key)[0] == "word" else characters.get(key, 0.0) for key in keys]
    if sum(weights) < 0.2 and last_key is not None:
        # The typist has left the letters for a page that the language knows little about.
        weights = [float(k.kind(key) != "empty") for key in keys]
    total = sum(weights) or 1.0
    doubt = min(max(doubt, _MIN_DOUBT), _MAX_DOUBT)
    commands = {**_COMMANDS, k.SPEAK: max(0.5 * prediction.ending, _OTHER_COMMAND)}
    if last_key == k.SPEAK:
        commands |= {k.NEW_MESSAGE: 1.0, k.SPEAK: 0.05}
    commands[_remedy(last_key)] = doubt / (1 - doubt)
    extra = [commands.get(key, _OTHER_COMMAND) if k.kind(key) == "command" else 0.0 for key in keys]
    return floored(keys, [weight / total + more for weight, more in zip(weights, extra, strict=True)], _FLOOR)


def after_correction(
    keys: Sequence[str], prior: Sequence[float], earlier: Mapping[str, float], deleted: str, doubt: float
) -> tuple[float, ...]:
    """The runners-up of the trial whose key was just deleted are now likely. `doubt` is that in the deletion."""
    others = [0.0 if key == deleted else earlier.get(key, 0.0) for key in keys]
    total = sum(others)
    if not total:
        return tuple(prior)
    doubt = min(max(doubt, _MIN_DOUBT), _MAX_DOUBT)
    recalled = [doubt if key == deleted else (1 - doubt) * p / total for key, p in zip(keys, others, strict=True)]
    trust = _TRUST_IN_EARLIER_TRIAL
    return floored(keys, [trust * a + (1 - trust) * b for a, b in zip(recalled, prior, strict=True)], _FLOOR * trust)


def _remedy(last_key: str | None) -> str:
    """The key that puts the last selection right."""
    if last_key in (k.DELETE_WORD, k.NEW_MESSAGE):
        return k.UNDO
    return k.NEXT_PAGE if last_key == k.NEXT_PAGE else k.BACKSPACE
