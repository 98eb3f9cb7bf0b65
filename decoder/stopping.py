"""When a trial has seen enough evidence."""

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


class StopRule(Struct, frozen=True, kw_only=True):
    """The `[stopping]` settings. A trial's first marker carries them, so that a replay stops where the run did."""

    early: bool = True
    # The best key's probability at an early stop. Chosen on calibration characters: as fast as 0.9, with fewer errors.
    threshold: Annotated[float, Meta(gt=0, lt=1)] = 0.95
    max_sequences: Annotated[int, Meta(ge=1, le=1000)] = 15
    # How much likelier the EEG must be with an attended key than with none. 0 always selects a key.
    # Chosen; it lets at most one unattended trial in 15 pass (see `KeyPosterior.contrast_odds`).
    attention_odds: Annotated[float, Meta(ge=0, le=MAX_ODDS)] = 15.0

    def judge(self, posterior: KeyPosterior) -> Verdict:
        """Decide after a half-sequence: flash on, select the best key, or end the trial with nothing."""
        if posterior.half_sequences >= 2 * self.max_sequences:
            return "select" if self.attended(posterior) else "nothing"
        if not self.early:
            return "continue"
        sure = posterior.confidence >= self.threshold and posterior.support >= _LEAST_SUPPORT
        if sure and self.attended(posterior):
            return "select"
        hopeless = self.attention_odds and posterior.contrast_odds < _HOPELESS_ODDS
        return "nothing" if hopeless else "continue"

    def after_idle(self) -> "StopRule":
        """The rule for the trials that follow one in which nobody attended."""
        return replace(self, attention_odds=min(_ODDS_FACTOR_AFTER_IDLE * self.attention_odds, MAX_ODDS))

    def attended(self, posterior: KeyPosterior) -> bool:
        """The test for attention (control-state detection): whether the EEG shows that any key was attended."""
        if not self.attention_odds:
            return True
        model_agrees = posterior.attention_odds >= self.attention_odds
        if self.max_sequences < _SEQUENCES_FOR_CONTRAST:
            return model_agrees
        needed = self.attention_odds if model_agrees else self.attention_odds * _OVERRULING
        return posterior.contrast_odds >= needed
