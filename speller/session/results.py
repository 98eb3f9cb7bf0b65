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


@dataclass(frozen=True)
class Result:
    typed: str
    expected: str | None
    outcomes: Sequence[Outcome]

    @property
    def selections(self) -> list[Selection]:
        return [outcome.selection for outcome in self.outcomes if outcome.selection.key is not None]

    @property
    def accuracy(self) -> float | None:
        """The share of the trials with a known aim that selected it."""
        hits = [outcome.selection.key == outcome.wanted for outcome in self.outcomes if outcome.wanted is not None]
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
        return [*lines, f"{summary}."]
