"""When a trial has seen enough evidence."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from decoder.posterior import KeyPosterior

Verdict = Literal["continue", "select", "nothing"]


class StopRule(Struct, frozen=True, kw_only=True):
    """The `[stopping]` settings. A trial's first marker carries them, so that a replay stops where the run did."""

    early: bool = True
    threshold: Annotated[float, Meta(gt=0, lt=1)] = 0.9
    max_sequences: Annotated[int, Meta(ge=1, le=1000)] = 15
    # How much likelier the EEG must be with an attended key than with none. 0 always selects a key.
    attention_odds: Annotated[float, Meta(ge=0, le=1e12)] = 30.0

    def judge(self, posterior: KeyPosterior) -> Verdict:
        """Decide after a half-sequence."""
        attending = posterior.attention_odds >= self.attention_odds
        if self.early and attending and posterior.confidence >= self.threshold:
            return "select"
        if posterior.half_sequences >= 2 * self.max_sequences:
            return "select" if attending else "nothing"
        return "continue"
