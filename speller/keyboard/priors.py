"""How likely each key of a board is before any EEG."""

from collections.abc import Mapping, Sequence

from speller.language.offers import Offer
from speller.language.prediction import character_weights, floored
from speller.text import keys as k

# The share of the prior that is spread evenly, so that any key can be typed.
_FLOOR = 0.1
_FLOOR_WITHOUT_PREDICTION = 0.5
# Chosen: bounds on the probability that the last selection was wrong.
_MIN_DOUBT, _MAX_DOUBT = 0.02, 0.5
# Weights beside the 1 that all text shares.
_COMMANDS = {
    k.NEXT_PAGE: 0.02,
    k.UNDO: 0.02,
    k.DELETE_WORD: 0.01,
    k.NEW_MESSAGE: 0.01,
    # Chosen far above how often it is wanted, because then it is wanted quickly.
    k.HELP: 0.04,
}
_OTHER_COMMAND = 0.005
# Someone who has stopped typing and looks back is likelier to want Call help or Sleep. Chosen likewise.
_NEXT_PAGE_AFTER_REST = 0.08
# Asleep, the weight of a key that waits for its second selection, beside the 1 of each other. Chosen likewise.
_PENDING = 3.0
_AFTER_SPEAKING = {k.NEW_MESSAGE: 1.0, k.SPEAK: 0.05}
# Chosen: the chance that a message that has ended is spoken.
_SPEAKS_AT_AN_END = 0.5
# How much of the prior after a correction comes from the EEG of the trial that went wrong.
_TRUST_IN_EARLIER_TRIAL = 0.7


def even_prior(keys: Sequence[str]) -> tuple[float, ...]:
    return floored(keys, [1.0] * len(keys), 1.0)


def sleeping_prior(keys: Sequence[str], pending: str | None) -> tuple[float, ...]:
    """The empty keys keep their share, so that they soak up nearly all stray selections."""
    weights = [_PENDING if key == pending else 1.0 for key in keys]
    return tuple(weight / sum(weights) for weight in weights)


def board_prior(
    keys: Sequence[str],
    offer: Offer | None,
    last_key: str | None,
    doubt: float,
    later_letters: Mapping[str, float] | None = None,
    *,
    rested: bool = False,
) -> tuple[float, ...]:
    """`doubt` is the probability that the last selection was wrong. With no offer, all text is alike.

    `later_letters` are the probabilities of the letters that did not fit on the first page. They count for Next page
    there, and for their own keys once the page has been turned. `rested` says that the last trial was not attended.
    """
    commands = dict(_COMMANDS)
    if rested:
        commands[k.NEXT_PAGE] = _NEXT_PAGE_AFTER_REST
    later_letters = later_letters or {}
    if offer:
        weights = _text_weights(keys, offer)
        commands[k.SPEAK] = max(_SPEAKS_AT_AN_END * offer.ending, _OTHER_COMMAND)
        commands[k.NEXT_PAGE] += sum(later_letters.values())
    else:
        # All other text shares the usual chance of turning the page.
        n_texts = sum(bool(k.content(key)) for key in keys)
        per_text = _COMMANDS[k.NEXT_PAGE] / (n_texts or 1)
        weights = [bool(k.content(key)) + later_letters.get(key, 0.0) / per_text for key in keys]
    if last_key == k.SPEAK:
        commands |= _AFTER_SPEAKING
    doubt = _bounded(doubt)
    commands[_remedy(last_key)] = doubt / (1 - doubt)
    total = sum(weights) or 1.0
    extra = [commands.get(key, _OTHER_COMMAND) if k.kind(key) == "command" else 0.0 for key in keys]
    weights = [weight / total + more for weight, more in zip(weights, extra, strict=True)]
    return floored(keys, weights, _FLOOR if offer else _FLOOR_WITHOUT_PREDICTION)


def after_correction(
    keys: Sequence[str], prior: Sequence[float], earlier: Mapping[str, float], deleted: str, doubt: float
) -> tuple[float, ...]:
    """The runners-up of the trial whose key was just deleted are now likely. `doubt` is that in the deletion."""
    others = [0.0 if key == deleted else earlier.get(key, 0.0) for key in keys]
    total = sum(others)
    if not total:
        return tuple(prior)
    doubt = _bounded(doubt)
    recalled = [doubt if key == deleted else (1 - doubt) * p / total for key, p in zip(keys, others, strict=True)]
    return _recalling(keys, prior, recalled)


def after_indecision(keys: Sequence[str], prior: Sequence[float], earlier: Mapping[str, float]) -> tuple[float, ...]:
    """A trial that ran out of sequences has still narrowed the keys down."""
    return _recalling(keys, prior, [earlier.get(key, 0.0) for key in keys])


def _recalling(keys: Sequence[str], prior: Sequence[float], recalled: Sequence[float]) -> tuple[float, ...]:
    trust = _TRUST_IN_EARLIER_TRIAL
    return floored(keys, [trust * a + (1 - trust) * b for a, b in zip(recalled, prior, strict=True)], _FLOOR * trust)


def _text_weights(keys: Sequence[str], offer: Offer) -> list[float]:
    suggested = {k.word_key(run): chance for run, chance in offer.suggestions.items()}
    weights = character_weights(keys, offer.characters)
    return [suggested.get(key, weight) for key, weight in zip(keys, weights, strict=True)]


def _bounded(doubt: float) -> float:
    return min(max(doubt, _MIN_DOUBT), _MAX_DOUBT)


def _remedy(last_key: str | None) -> str:
    """The key that puts the last selection right."""
    if last_key in (k.DELETE_WORD, k.NEW_MESSAGE):
        return k.UNDO
    return k.NEXT_PAGE if last_key == k.NEXT_PAGE else k.BACKSPACE
