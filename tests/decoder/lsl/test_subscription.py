"""Which stream a subscription turns to when its own is silent. Searches are scripted; real ones take a second each."""

from types import SimpleNamespace

import pytest
from benchmarks.live_rig import wait_for

from decoder.errors import SpellerError
from decoder.lsl import subscription
from decoder.lsl.subscription import Connection, Subscription


def first(streams):
    if not streams:
        raise SpellerError("None.")
    return streams[0]


@pytest.mark.parametrize(
    ("may_be_quiet", "searches", "opened"),
    [
        (True, ["a", "ab", "ab", "b", "ab", "b", "ab"], "a"),  # A paused keyboard is kept, though an answer is lost.
        (True, ["a", "b", "b"], "ab"),
        (False, ["a", "ab"], "ab"),
        (False, ["a", "a", "a", "a"], "a"),
        (False, ["a", "", "", "a"], "aa"),  # Its computer was off the network, and has dropped the connection.
    ],
)
def test_successors(monkeypatch, may_be_quiet, searches, opened):
    script, uids = list(searches), []
    monkeypatch.setattr(
        subscription,
        "list_streams",
        lambda: [SimpleNamespace(uid=uid.lower) for uid in script.pop(0)] if script else [],
    )
    monkeypatch.setattr(Subscription, "_open", lambda _, info: uids.append(info.uid()) or Connection(None, info, 0))
    subscribed = Subscription(first, may_be_quiet=may_be_quiet)
    wait_for(lambda: not subscribed.refresh(doubtful=True) and not script)
    subscribed.close()
    assert "".join(uids) == opened
