"""All that has been learnt, and how a finished trial changes it. States are never modified, only replaced.

Several experts read every trial, and their weights follow how well each foretold it:

    student      fitted to the newest attended trials, so it follows drift
    start        the model that the run began with, so that learning cannot make things worse
    a change     the better of those two, behind a sign, a delay, swapped leads or a new reference
    fresh start  knows only the latest trials that the others could not explain, or nothing
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit, logit, softmax

from decoder.learning.changes import Change, suspected_change, unseen_changes
from decoder.learning.episodes import Episode, Episodes
from decoder.learning.experts import Expert
from decoder.learning.student import FOUND, Student, study

STUDENT, START, FRESH = "student", "start", "fresh start"

# The least weights, as in the fixed-share algorithm (Herbster and Warmuth 1998), so that any expert can come back.
# Chosen: the student or the start can take over within a trial, and a rare event needs odds of 1000 to draw level.
_LEAST_USUAL, _LEAST_RARE = 0.02, 1e-3
# The weight of a change when the background first suggests it, and of a fresh start after trials with no response.
_SUSPECTED, _AFTER_IDLING = 0.5, 0.1
# At this weight a change or a fresh start is taken as fact. Above the second, trials wait until it is clear which side
# of the change they belong to.
_ADOPTED, _IN_DOUBT = 0.98, 0.2
_MOST_WAITING = 4
# The prior for attention after an attended trial, after an unattended one, and at the start. Chosen on the low side:
# to be learnt from, a trial then needs odds of 1.7, 36 and 9, and an idle one seldom passes.
_STAYS, _RETURNS, _AT_FIRST = 0.7, 0.1, 0.3
# The student's lead over the start is summed over about the last 30 trials.
_FORGETTING = 0.97
# Unattended trials in a row after which a fresh start is tried on them. Chosen.
_FRESH_AFTER = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class State:
    """`lead` is the student's recent log likelihood less the start's. `idle` holds the latest unattended trials."""

    sfreq: float
    n_channels: int
    student: Student = field(default_factory=Student)
    start: Expert | None = None
    fresh: Student = field(default_factory=Student)
    suspected: Change | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    lead: float = 0.0
    attending: float = _AT_FIRST
    idle: Episodes = ()
    waiting: Episodes = ()
    # How many abrupt changes have been adopted, and how many attended trials have been learnt from.
    adoptions: int = 0
    lessons: int = 0

    @property
    def leader(self) -> Expert | None:
        """The student or the start, whichever has lately done better."""
        student = Expert(self.student.estimate) if self.student.estimate else None
        start_leads = self.weights.get(START, 0.0) > self.weights.get(STUDENT, 0.0)
        return self.start if start_leads or not student else student

    @property
    def changes(self) -> dict[str, Change]:
        """The changes to watch for. Until a response has been found, there is nothing that they could change."""
        if not self.start and self.student.attended_length < FOUND:
            return {}
        changes = [*unseen_changes(self.n_channels), *filter(None, [self.suspected])]
        return {change.name: change for change in changes}

    def experts(self) -> tuple[dict[str, Expert], dict[str, float]]:
        """The next trial's experts by name, and their prior weights."""
        students = {STUDENT: self.student, FRESH: self.fresh}
        experts = {name: Expert(student.estimate) for name, student in students.items() if student.estimate}
        if self.start:
            experts[START] = self.start
        if self.changes and self.student.estimate:
            experts.setdefault(FRESH, Expert(self.student.estimate.unlearnt()))
        if leader := self.leader:
            experts |= {name: leader.after(change) for name, change in self.changes.items()}
        least = {name: _LEAST_USUAL if name in (STUDENT, START) else _LEAST_RARE for name in experts}
        weights = {name: max(self.weights.get(name, 0.0), least[name]) for name in experts}
        return experts, {name: weight / sum(weights.values()) for name, weight in weights.items()}

    def attention(self, log_odds: float) -> float:
        """The probability that a trial was attended, given its log odds of that and the trials before it."""
        return float(expit(logit(self.attending) + log_odds))


def after_trial(state: State, episode: Episode, log_odds: Mapping[str, float]) -> State:
    """Learn from a trial, of which each expert gave these log odds that it was attended."""
    state = replace(state, attending=_RETURNS + (_STAYS - _RETURNS) * episode.attention)
    state = _reweighted(state, log_odds) if episode.attended else state
    state = _remembered(state, episode) if episode.attended else _idled(state, episode)
    return _suspicious(state, episode)


def after_retraction(state: State, run: str, trials: tuple[int, ...]) -> State:
    """Forget trials whose selection was taken back. It may have been wrong or only regretted, so it teaches nothing."""
    state = replace(state, waiting=Student(state.waiting).without(run, trials))
    episodes = state.student.without(run, trials)
    if len(episodes) == len(state.student.episodes):
        return state
    return replace(state, student=study(episodes, state.sfreq, from_nothing=not state.start), lessons=state.lessons + 1)


def _reweighted(state: State, log_odds: Mapping[str, float]) -> State:
    """Bayes' rule over the experts."""
    _, before = state.experts()
    names = [name for name in log_odds if name in before]
    if not names:
        return state
    after = softmax([np.log(before[name]) + log_odds[name] for name in names])
    gain = log_odds[STUDENT] - log_odds[START] if {STUDENT, START} <= log_odds.keys() else 0.0
    return replace(state, weights=dict(zip(names, after.tolist(), strict=True)), lead=_FORGETTING * state.lead + gain)


def _remembered(state: State, episode: Episode) -> State:
    """Add an attended trial, on whichever side of a change it belongs."""
    rare = {name: state.weights.get(name, 0.0) for name in (*state.changes, FRESH)}
    likeliest = max(rare, key=rare.__getitem__)
    waiting = (*state.waiting, episode)
    if rare[likeliest] >= _ADOPTED and likeliest != FRESH:
        state = _changed(state, state.changes[likeliest])
    elif rare[FRESH] >= _ADOPTED and len(waiting) > 1:
        # One odd trial is no reason to give up all that is known.
        state = _started_afresh(state)
    elif sum(rare.values()) >= _IN_DOUBT and len(waiting) <= _MOST_WAITING:
        state = replace(state, waiting=waiting)
        return _with_fresh_start(state) if rare[FRESH] >= _IN_DOUBT else state
    student = study((*state.student.episodes, *waiting), state.sfreq, from_nothing=not state.start)
    return replace(state, student=student, waiting=(), idle=(), fresh=Student(), lessons=state.lessons + 1)


def _changed(state: State, change: Change) -> State:
    """Carry all that is known across a change."""
    episodes = [replace(one, epochs=change.apply(one.epochs, state.sfreq)) for one in state.student.episodes]
    start_led = state.leader is state.start
    return replace(
        state,
        student=Student(tuple(episodes)),
        start=state.start.after(change) if state.start else None,
        suspected=None,
        weights={START if start_led else STUDENT: 1.0},
        adoptions=state.adoptions + 1,
    )


def _started_afresh(state: State) -> State:
    """The old leader stays on as the start, in case the change is undone."""
    return replace(
        state,
        student=Student(state.idle),
        start=state.leader,
        suspected=None,
        weights={STUDENT: 1.0},
        # What it took to be adopted.
        lead=float(logit(_ADOPTED) - logit(_LEAST_RARE)),
        adoptions=state.adoptions + 1,
    )


def _idled(state: State, episode: Episode) -> State:
    """A trial in which no expert found a response teaches nothing to one that has found it before."""
    idle = (*state.idle[-_MOST_WAITING:], episode)
    state = replace(state, idle=idle)
    if not state.start and state.student.attended_length < FOUND:
        # A weak response may only show over several trials.
        return replace(state, student=study((*state.student.episodes, episode), state.sfreq, from_nothing=True))
    if len(idle) < _FRESH_AFTER:
        return state
    return _with_fresh_start(replace(state, weights={**state.weights, FRESH: _AFTER_IDLING}))


def _with_fresh_start(state: State) -> State:
    return replace(state, fresh=study((*state.idle, *state.waiting), state.sfreq, from_nothing=True))


def _suspicious(state: State, episode: Episode) -> State:
    """Look at the trial's background, which needs no attention. Only an attended trial can confirm what it suggests."""
    leader = state.leader
    if not leader or not state.changes:
        return state
    if leader.changes:
        # The start's guard no longer describes the present EEG, but the student's does.
        leader = Expert(state.student.estimate) if state.student.estimate else None
    change = suspected_change(episode, leader.knowledge.guard) if leader else None
    weights = dict(state.weights)
    if change and not (state.suspected and state.suspected.name == change.name):
        weights[change.name] = _SUSPECTED / (1 - _SUSPECTED)
    return replace(state, suspected=change, weights=weights)
