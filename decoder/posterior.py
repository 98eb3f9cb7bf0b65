"""The posterior over keys: a product of GLASS posteriors over half-sequences, kept in log space."""

from collections.abc import Sequence

import numpy as np

from decoder.arrays import Floats


class KeyPosterior:
    """Belief about which key is attended during one trial."""

    def __init__(self, n_keys: int, prior: Sequence[float] | None = None) -> None:
        weights = np.ones(n_keys) if prior is None else np.maximum(np.asarray(prior, float), 1e-12)
        self._log_joint = np.log(weights / weights.sum())
        self.half_sequences = 0

    def update(self, flashes: Sequence[Sequence[int]], log_evidence: Floats) -> None:
        """Take in a half-sequence: the keys of each flash, and each flash's log likelihood ratio of being a target.

        Keys that no flash lit keep a ratio of one, so a half-sequence may lack voided flashes.
        """
        for keys, evidence in zip(flashes, log_evidence, strict=True):
            self._log_joint[list(keys)] += evidence
        self.half_sequences += 1

    @property
    def probabilities(self) -> Floats:
        """Each key's probability, given that some key is attended."""
        return np.exp(self._log_joint - np.logaddexp.reduce(self._log_joint))

    @property
    def best(self) -> int:
        return int(self._log_joint.argmax())

    @property
    def confidence(self) -> float:
        return float(self.probabilities.max())

    @property
    def attention_odds(self) -> float:
        """How much likelier the EEG is with an attended key than with none."""
        return float(np.exp(min(np.logaddexp.reduce(self._log_joint), 100.0)))
