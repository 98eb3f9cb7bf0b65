import shutil
import subprocess

import pytest

from speller.output.voices import installed_voices
from speller.start.voices import Voice, list_voices
from tests.support.programs import install_program


@pytest.mark.parametrize(
    ("platform", "program", "listing", "name"),
    [
        ("darwin", "say", r"Eddy (English (UK)) en_GB    # Hello\nAmélie     fr_CA    # Salut", "Eddy (English (UK))"),
        ("win32", "powershell", r"Microsoft Zira|en-US\r\nMicrosoft Hedda|de-DE\r\n", "Microsoft Zira"),
    ],
)
def test_other_systems_lists_are_read(tmp_path, monkeypatch, platform, program, listing, name):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("speller.start.voices.installed_voices", installed_voices.__wrapped__)
    assert list_voices("en", platform) == []
    install_program(tmp_path, program, f"printf '{listing}'")
    assert list_voices("en", platform) == [Voice(name, name)]
    assert len(list_voices("tr", platform)) == 2


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
def test_espeak_has_each_voice_that_is_offered_and_they_differ():
    installed_voices.cache_clear()
    voices = list_voices("en", "linux")
    sounds = {subprocess.check_output(["espeak-ng", "-v", one.setting, "--stdout", "dance water"]) for one in voices}
    assert len(sounds) == len(voices) > 2
