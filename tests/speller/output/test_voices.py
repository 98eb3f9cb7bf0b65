import shutil
import subprocess

import pytest

from speller.locales import LANGUAGES
from speller.output import voices
from speller.output.programs import speech_commands

# Model-written, in the form in which each system lists its voices.
LISTINGS = {
    "win32": "Microsoft Zira Desktop|en-US\r\nMicrosoft Helena Desktop|es-ES\r\nMicrosoft Tolga|tr-TR\r\n",
    "darwin": "Eddy (Spanish (Spain)) es_ES    # Hola\nMónica    es_ES    # Hola\nYelda  tr_TR    # Merhaba\n",
}
needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")


@pytest.fixture
def other_systems(monkeypatch):
    voices.installed_voices.cache_clear()
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(voices, "_output_of", lambda command: LISTINGS["darwin" if command[0] == "say" else "win32"])
    yield
    voices.installed_voices.cache_clear()


def test_windows_and_macos_speak_in_a_voice_of_the_language(other_systems):
    (windows,) = speech_commands("SÍ", "", "win32", language="es")
    assert windows.environment == {"SPELLER_TEXT": "sí", "SPELLER_VOICE": "Microsoft Helena Desktop"}
    assert "Mónica" in speech_commands("SÍ", "", "darwin", language="es")[0].arguments
    assert "Yelda" in speech_commands("SÍ", "Yelda", "darwin", language="es")[0].arguments


@pytest.mark.parametrize("platform", LISTINGS)
def test_the_carer_is_told_where_to_add_a_voice_that_is_missing(other_systems, platform):
    assert "Add one in" in voices.missing_voice("de", platform)
    assert voices.missing_voice("es", platform) == ""


def test_a_turkish_voice_alone_is_enough_to_keep_the_two_kinds_of_i(other_systems):
    assert speech_commands("SIK İÇ", "Microsoft Tolga", "win32")[0].environment["SPELLER_TEXT"] == "sık iç"
    assert speech_commands("SIK İÇ", "trk/tr+f3", "linux")[0].input.decode() == "sık iç"
    assert speech_commands("I SIT", "", "linux")[0].input.decode() == "i sit"


@pytest.mark.parametrize(("typed", "said"), [("MAẞE", "maße"), ("ΠΌΝΟΣ ΣΤΟ", "πόνος στο"), ("पानी", "पानी")])
def test_the_voice_gets_the_word_that_was_typed(other_systems, typed, said):
    assert speech_commands(typed, "", "linux")[0].input.decode() == said


@needs_espeak
def test_espeak_has_a_voice_of_its_own_for_each_language():
    def phonemes(code):
        command = speech_commands("7", "", "linux", language=code)[0]
        return subprocess.run(
            [*command.arguments, "-q", "-x"], input=command.input, capture_output=True, check=True
        ).stdout

    assert len({phonemes(code) for code in LANGUAGES}) == len(LANGUAGES)
    assert set(LANGUAGES) <= {voice.language for voice in voices.installed_voices("linux")}
