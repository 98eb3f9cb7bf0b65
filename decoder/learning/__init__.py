"""Learning from the person's own selections, from a model or from nothing. docs/learning.md has the method."""

from decoder.learning.learner import Learner

__all__ = ["Learner"]
