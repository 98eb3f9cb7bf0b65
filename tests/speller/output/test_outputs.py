import wave
from contextlib import closing

import numpy as np
import psutil
import pytest

from decoder.settings import OutputSettings
from speller.output import Alarm, Outputs, Speak, Typed, read_transcript
from tests.support.programs import install_program, wait_until


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The only place where programs are found, so that no test makes a sound or types on a real screen."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def opened(folder, copy=lambda text: None, **settings):
    return closing(Outputs(OutputSettings(**settings), folder / "transcript.jsonl", copy))


def test_a_message_is_said_copied_and_recorded_but_not_typed_unasked(folder):
    install_program(folder, "espeak-ng", "cat >> said")
    install_program(folder, "xdotool", "cat >> typed")
    copied = []
    with opened(folder, copied.append) as outputs:
        outputs.perform(Typed("I", "HI"))
        outputs.perform(Speak("HI"))
        wait_until(lambda: (folder / "said").exists() and (folder / "said").read_text() == "hi")
    assert (copied, outputs.notice) == (["HI"], "")
    assert [entry.event for entry in read_transcript(folder / "transcript.jsonl")] == ["key", "speak"]
    assert not (folder / "typed").exists()


def test_another_application_gets_each_word_once(folder):
    install_program(folder, "xdotool", "cat >> typed")
    with opened(folder, type_into_application=True) as outputs:
        for action in (*map(Speak, ["YES", "YES", "YES PLE", "YES PLEASE?"]), Typed("<new-message>", ""), Speak("YES")):
            outputs.perform(action)
        wait_until(lambda: (folder / "typed").exists() and (folder / "typed").read_text().count("YES") >= 2)
    assert (folder / "typed").read_text() == "YES PLEASE? YES"


def test_only_what_is_new_is_spoken_unless_nothing_is(folder):
    install_program(folder, "espeak-ng", "cat > saying; mv saying said")
    with opened(folder) as outputs:
        for text, heard in (
            ("YES", "yes"),
            ("YES NO", "no"),
            ("YES NO WAT", "wat"),
            ("YES NO WATER", "water"),
            ("YES NO WATER", "yes no water"),
        ):
            outputs.perform(Speak(text))
            wait_until((folder / "said").exists)
            assert (folder / "said").read_text() == heard
            (folder / "said").unlink()


def test_a_hung_engine_blocks_nothing_and_is_ended(folder, monkeypatch):
    monkeypatch.setattr("speller.output.outputs._GRACE_S", 0.01)
    install_program(folder, "espeak-ng", "echo $$ > pid; exec sleep 100")
    with opened(folder) as outputs:
        outputs.perform(Speak("ONE"))
        wait_until(lambda: (folder / "pid").exists() and (folder / "pid").read_text())
        outputs.perform(Speak("TWO"))
        wait_until(
            lambda: (folder / "transcript.jsonl").exists() and "TWO" in (folder / "transcript.jsonl").read_text()
        )
        assert psutil.pid_exists(int((folder / "pid").read_text()))
    assert not psutil.pid_exists(int((folder / "pid").read_text()))


def test_missing_programs_are_named_at_the_start(folder):
    with opened(folder, type_into_application=True) as outputs:
        assert all(name in outputs.notice for name in ("espeak-ng", "xdotool", "alarm cannot sound"))


def test_failures_become_notices(folder):
    def no_clipboard(text):
        raise RuntimeError("no clipboard")

    install_program(folder, "espeak-ng", "echo 'error: no sound card' >&2")
    (folder / "transcript.jsonl").mkdir()
    with opened(folder, no_clipboard) as outputs:
        outputs.perform(Speak("HI"))
        wait_until(lambda: "no sound card" in outputs.notice and "not being saved" in outputs.notice)
        assert "no clipboard" in outputs.notice


def test_the_alarm_is_loud_repeats_and_gets_past_a_broken_player(folder):
    install_program(folder, "paplay", "exit 1")
    install_program(folder, "aplay", 'if [ -e once.wav ]; then echo $$ > pid; exec sleep 100; fi; cp "$1" once.wav')
    with opened(folder, speech=False) as outputs:
        outputs.perform(Alarm(True))
        wait_until(lambda: (folder / "pid").exists() and (folder / "pid").read_text())
        outputs.perform(Alarm(False))
        wait_until(lambda: not psutil.pid_exists(int((folder / "pid").read_text())))
    with wave.open(str(folder / "once.wav")) as sound:
        samples = np.frombuffer(sound.readframes(sound.getnframes()), "<i2") / 2**15
    assert np.sqrt(np.mean(samples**2)) > 0.85


def test_with_no_player_the_alarm_calls_out(folder):
    install_program(folder, "espeak-ng", "cat >> said")
    with opened(folder, speech=False) as outputs:
        outputs.perform(Alarm(True))
        wait_until(lambda: (folder / "said").exists() and (folder / "said").read_text())
    assert "help" in (folder / "said").read_text()
