import functools
import wave

import numpy as np
import pytest

from speller.output import try_sounds
from speller.output.programs import sound_commands
from tests.support.programs import install_program

# As Windows' own: with no SND_NODEFAULT, a sound that fails is replaced by the default one and counts as played.
WINSOUND = """
import os, wave
SND_FILENAME, SND_NODEFAULT = 0x20000, 0x2
def PlaySound(sound, flags):
    if os.path.exists("no-device") and flags & SND_NODEFAULT:
        raise RuntimeError("Failed to play sound")
    with wave.open(sound) as file, open("played", "a") as log:
        print(file.getnframes(), file=log)
"""


@pytest.fixture(autouse=True)
def only_stand_in_programs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def pitch_and_silence(path):
    """The strongest frequency in Hz, and the share of the time that is silent."""
    with wave.open(str(path)) as sound:
        samples, rate = np.frombuffer(sound.readframes(sound.getnframes()), "<i2"), sound.getframerate()
    return np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples), np.mean(samples == 0)


def test_the_sound_test_plays_two_calls_that_differ_in_pitch_and_rhythm(tmp_path):
    install_program(tmp_path, "aplay", 'if [ -e typist.wav ]; then cp "$1" carer.wav; else cp "$1" typist.wav; fi')
    assert try_sounds() == ""
    siren_hz, siren_silence = pitch_and_silence(tmp_path / "typist.wav")
    chime_hz, chime_silence = pitch_and_silence(tmp_path / "carer.wav")
    assert chime_hz < 700 < siren_hz
    assert siren_silence < 0.01 < 0.3 < chime_silence


def test_the_sound_test_names_a_failure(tmp_path):
    assert "no program for it is installed" in try_sounds()
    install_program(tmp_path, "aplay", "echo no soundcards found >&2; exit 1")
    assert "no soundcards found" in try_sounds()


def test_on_emulated_windows_a_sound_that_cannot_play_is_a_failure(tmp_path, monkeypatch):
    (tmp_path / "winsound.py").write_text(WINSOUND)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr("speller.output.alarm.sound_commands", functools.partial(sound_commands, platform="win32"))
    assert try_sounds() == ""
    assert len((tmp_path / "played").read_text().split()) == 2
    (tmp_path / "no-device").touch()
    assert "Failed to play sound" in try_sounds()
