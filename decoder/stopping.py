"""When a trial has seen enough evidence."""

from collections.abc import Sequence
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from decoder.posterior import KeyPosterior

Verdict = Literal["continue", "select", "nothing"]

MAX_ODDS = 1e12
# The next five were chosen, not derived, and no measurement of any one alone is on record. The typing benchmark
# measures the rule as a whole: its rate, and its false selections.
# However strong the prior, a key is not selected early until the EEG itself favours it this much.
_LEAST_SUPPORT = 1.5
# At these odds a trial is given up, so that someone who looks back starts afresh.
_HOPELESS_ODDS = 1e-4
# The model's own odds sink when responses shrink with fatigue, so this many times the contrast overrules them.
_OVERRULING = 3
# Any one row and column make a key, so contrast can only tell attention from chance once flashes have repeated.
_SEQUENCES_FOR_CONTRAST = 3
# After a trial that nobody attended, it takes this many times the usual odds to believe that somebody does.
_ODDS_FACTOR_AFTER_IDLE = 10
# However sure it is that the typist was attending, the trial itself must not speak clearly against it. Chosen on
# calibration characters.
_LEAST_ODDS = 0.5


class StopRule(Struct, frozen=True, kw_only=True):
    """The `[stopping]` settings. A trial's first marker carries them, so that a replay stops where the run did."""

    early: bool = True
    # The best key's probability at an early stop, for a key whose cost is 1. Chosen on calibration characters.
    threshold: Annotated[float, Meta(gt=0, lt=1)] = 0.95
    max_sequences: Annotated[int, Meta(ge=1, le=1000)] = 15
    # How much likelier the EEG must be with an attended key than with none. 0 always selects a key.
    # Chosen; it lets at most one unattended trial in 15 pass (see `KeyPosterior.contrast_odds`).
    attention_odds: Annotated[float, Meta(ge=0, le=MAX_ODDS)] = 15.0
    # The same as `threshold`, when the sequences have run out. Derived: below it, a key is more often wrong than right.
    least_confidence: Annotated[float, Meta(ge=0, lt=1)] = 0.5
    # Whether our keyboard tells the decoder what an error would cost on each key.
    by_cost: bool = True

    def judge(self, posterior: KeyPosterior, costs: Sequence[float] | None = None, credit: float = 1.0) -> Verdict:
        """Decide after a half-sequence: flash on, select the best key, or end the trial with nothing.

        `costs` [keys] say what selecting each key wrongly would cost. One more half-sequence has a price of
        1 - `threshold` in the same unit, so flashing stops when the expected cost of an error falls below that.
        `credit` is the odds, from the trials before, that the typist is attending.
        """
        cost = 1.0 if costs is None else costs[posterior.best]
        doubt = 1 - posterior.confidence
        if posterior.half_sequences >= 2 * self.max_sequences:
            return "select" if self.accepts_guess(posterior, costs, credit) else "nothing"
        if not self.early:
            return "continue"
        sure = doubt * cost <= 1 - self.threshold and doubt <= 1 - min(self.least_confidence, self.threshold)
        if sure and posterior.support >= _LEAST_SUPPORT and self.attended(posterior, cost, credit):
            return "select"
        hopeless = self.attention_odds and posterior.contrast_odds < _HOPELESS_ODDS
        return "nothing" if hopeless else "continue"

    def accepts_guess(self, posterior: KeyPosterior, costs: Sequence[float] | None = None, credit: float = 1.0) -> bool:
        """Whether to select the best key of a trial that has no more flashes."""
        if not self.attention_odds:
            return True
        cost = 1.0 if costs is None else costs[posterior.best]
        doubt = 1 - posterior.confidence
        likely = doubt * max(cost, 1.0) <= 1 - min(self.least_confidence, self.threshold)
        return likely and self.attended(posterior, cost, credit)

    def after_idle(self) -> "StopRule":
        """The rule for the trials that follow one in which nobody attended."""
        return replace(self, attention_odds=min(_ODDS_FACTOR_AFTER_IDLE * self.attention_odds, MAX_ODDS))

    def attended(self, posterior: KeyPosterior, cost: float = 1.0, credit: float = 1.0) -> bool:
        """The test for attention (control-state detection): whether the EEG shows that any key was attended.

        Only a key that is cheap to mend may draw on the `credit` of earlier trials. Any other needs its own proof.
        """
        odds = self.attention_odds
        needed = odds * cost if cost >= 1 else max(odds / credit, min(odds, _LEAST_ODDS))
        return not needed or self.odds_shown(posterior) >= needed

    def odds_shown(self, posterior: KeyPosterior) -> float:
        """How much likelier this trial's EEG is with an attended key than with none, by the more cautious account."""
        if self.max_sequences < _SEQUENCES_FOR_CONTRAST:
            return posterior.attention_odds
        contrast = posterior.contrast_odds
        return max(min(posterior.attention_odds, contrast), contrast / _OVERRULING)
