"""Attention as a state that lasts from trial to trial: a hidden Markov chain whose states are attending and away."""

from collections import deque

# The chance of looking away between two trials. Chosen: about once in five minutes of typing.
_LEAVING = 1 / 30
# Once the typist is seen to be away, a selection stands only if it and those after it showed these odds of attention.
# Chosen on calibration characters, between false selections that stay and right ones that go.
_ODDS_TO_STAND = 2.0
# No more than this many selections are ever withdrawn at once. Chosen: a longer run of false ones was never seen.
_MOST_WITHDRAWN = 5


class Attention:
    """`credit` is the odds that the next trial will be attended. It is never below one.

    After an empty trial it is the front end that asks for more proof (`StopRule.after_idle`).
    """

    def __init__(self) -> None:
        self.credit = 1.0
        self._on_credit: deque[tuple[int, float]] = deque(maxlen=_MOST_WITHDRAWN)

    def selected(self, trial: int, odds: float, *, on_credit: bool) -> None:
        """A trial has selected a key, with its own `odds` of attention. One that was not `on_credit` is final."""
        self._update(odds)
        if on_credit:
            self._on_credit.append((trial, odds))
        else:
            self._on_credit.clear()

    def selected_nothing(self, odds: float) -> tuple[int, ...]:
        """Return the trials just before this one that turn out to have come as the typist looked away, newest first.

        Looking away is as likely before one trial as before another, so the odds that a trial was still attended are
        the product of its own and those of the selections after it.
        """
        self._update(odds)
        if odds >= 1:
            return ()
        withdrawn, since = [], 1.0
        for trial, own_odds in reversed(self._on_credit):
            since *= own_odds
            if since >= _ODDS_TO_STAND:
                break
            withdrawn.append(trial)
        self.forget()
        return tuple(withdrawn)

    def forget(self) -> None:
        """After a break, nothing is known of the typist's attention."""
        self.credit = 1.0
        self._on_credit.clear()

    def _update(self, odds: float) -> None:
        attended = 1 - 1 / (1 + self.credit * odds)
        attending = attended * (1 - _LEAVING)
        self.credit = max(attending / (1 - attending), 1.0)
