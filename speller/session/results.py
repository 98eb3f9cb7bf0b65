"""How a run came out, as the commands print it."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from decoder.estimation.metrics import utility
from decoder.messages import Selection


@dataclass(frozen=True)
class Outcome:
    """A trial that ended. `wanted` is the key that the typist meant, where that is known."""

    selection: Selection
    wanted: str | None
    seconds: float
    n_keys: int


def revised_keys(outcomes: Sequence[Outcome]) -> list[str | None]:
    """Each trial's key, after what later selections said of it."""
    revisions = {revision.trial: revision.key for outcome in outcomes for revision in outcome.selection.revisions}
    return [
        outcome.selection.key and revisions.get(outcome.selection.trial, outcome.selection.key) for outcome in outcomes
    ]


@dataclass(frozen=True)
class Result:
    """`typed` is the text after revisions. `forced` says that trials had to select a key, attended or not."""

    typed: str
    expected: str | None
    outcomes: Sequence[Outcome]
    forced: bool = False

    @property
    def selections(self) -> list[Selection]:
        return [outcome.selection for outcome in self.outcomes if outcome.selection.key is not None]

    @property
    def accuracy(self) -> float | None:
        """The share of the trials with a known aim that selected it."""
        hits = [outcome.selection.key == outcome.wanted for outcome in self.outcomes if outcome.wanted is not None]
        return fmean(hits) if hits else None

    @property
    def revised_accuracy(self) -> float | None:
        """The same share, after revisions."""
        pairs = zip(revised_keys(self.outcomes), self.outcomes, strict=True)
        hits = [key == outcome.wanted for key, outcome in pairs if outcome.wanted is not None]
        return fmean(hits) if hits else None

    @property
    def bits_per_min(self) -> float | None:
        if self.accuracy is None:
            return None
        seconds = fmean(outcome.seconds for outcome in self.outcomes)
        return utility(self.accuracy, seconds, self.outcomes[0].n_keys) if seconds else 0.0

    def as_json(self) -> dict[str, Any]:
        return {
            "typed": self.typed,
            "expected": self.expected,
            "accuracy": self.accuracy,
            "accuracy_after_revisions": self.revised_accuracy,
            "forced": self.forced,
            "bits_per_min": self.bits_per_min,
            "selections": [
                {"key": selection.key, "confidence": selection.confidence, "flashes": selection.flashes}
                for selection in self.selections
            ],
            "trials_without_selection": len(self.outcomes) - len(self.selections),
        }

    def lines(self) -> list[str]:
        lines = [f"Typed:    {self.typed}"]
        if self.expected is not None:
            lines.append(f"Expected: {self.expected}")
        summary = f"{len(self.selections)} selections"
        if self.selections:
            summary += f", {fmean(selection.flashes for selection in self.selections):.1f} flashes each"
        if self.accuracy is not None:
            summary += f", {self.accuracy:.0%} right, {self.bits_per_min:.1f} bits a minute"
            if (scored := sum(outcome.wanted is not None for outcome in self.outcomes)) < len(self.outcomes):
                summary += f" on the {scored} with a known target"
        lines.append(f"{summary}.")
        if self.revised_accuracy != self.accuracy:
            lines.append(f"After revisions, {self.revised_accuracy:.0%} are right.")
        if self.forced:
            lines.append("Each choice was forced. With --attention, a trial that nobody attended selects nothing.")
        return lines
