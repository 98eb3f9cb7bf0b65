from datetime import UTC, datetime

import pytest

from decoder.errors import SpellerError
from speller.output import Alarm, Entry, Speak, Typed, read_transcript
from speller.output.transcript import append_entry

NOON = datetime(2026, 1, 2, 12, tzinfo=UTC)


def test_reads_version_one(tmp_path):
    path = tmp_path / "transcript.jsonl"
    path.write_text('{"v":1,"time":"2026-01-02T12:00:00Z","event":"key","key":"I","text":"HI"}\n')
    assert read_transcript(path) == [Entry(time=NOON, event="key", key="I", text="HI")]


def test_a_torn_line_costs_only_itself(tmp_path):
    path = tmp_path / "transcript.jsonl"
    append_entry(path, Speak('É "ONE"\nTWO'), NOON)
    append_entry(path, Typed("A", "A"), NOON)
    path.write_bytes(path.read_bytes()[:-9])
    append_entry(path, Alarm(True), NOON)
    assert [(entry.event, entry.text) for entry in read_transcript(path)] == [
        ("speak", 'É "ONE"\nTWO'),
        ("alarm-on", ""),
    ]


@pytest.mark.parametrize(("text", "message"), [('{"v":2}\n', "newer version"), ("a\nb\n", "not a transcript")])
def test_other_files_are_refused(tmp_path, text, message):
    path = tmp_path / "transcript.jsonl"
    path.write_text(text)
    with pytest.raises(SpellerError, match=message):
        read_transcript(path)
