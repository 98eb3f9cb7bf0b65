import shutil
import subprocess
import sys

import pytest

from speller.output.programs import speech_commands, typing_commands
from speller.output.runner import Runner
from tests.support.xvfb import xvfb_environment

AWKWARD = "--help $(echo x); <b>'1' \"2\" {ENTER} ^+%"
TEXT_BOX = """
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QApplication, QPlainTextEdit
from speller.ui.probe import plugin_folder
QApplication.addLibraryPath(plugin_folder())
app = QApplication([])
box = QPlainTextEdit()
box.textChanged.connect(lambda: box.toPlainText().endswith("END") and app.quit())
app.focusChanged.connect(lambda *_: print("ready", flush=True))
box.show()
box.activateWindow()
QTimer.singleShot(60_000, app.quit)
app.exec()
print(repr(box.toPlainText()), flush=True)
"""


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_text_never_reaches_a_command_line(platform, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    for make in (lambda text: speech_commands(text, "", platform), lambda text: typing_commands(text, platform)):
        for awkward, plain in zip(make(AWKWARD), make("hello"), strict=True):
            assert awkward.arguments == plain.arguments
            assert "--help" in awkward.input.decode() + awkward.environment.get("SPELLER_TEXT", "")


def test_send_keys_syntax_is_escaped(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    (command,) = typing_commands("%{F4}~\n", "win32")
    assert command.environment["SPELLER_TEXT"] == "{%}{{}F4{}}{~} "


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
def test_espeak_says_markup_as_words():
    def phonemes(text):
        command = speech_commands(text, "en", "linux")[0]
        return subprocess.run([*command.arguments, "-q", "-x"], input=command.input, capture_output=True).stdout.split()

    assert phonemes("CALL US") == phonemes("call us") != []
    assert phonemes("[[water]]") == phonemes("water")
    assert phonemes("\x01 water") == phonemes("water")
    assert b"br'eIk" in b" ".join(phonemes("<break/>"))


@pytest.mark.skipif(not shutil.which("xdotool"), reason="xdotool is not installed")
def test_types_into_a_real_window(monkeypatch):
    with xvfb_environment() as environment:
        monkeypatch.setenv("DISPLAY", environment["DISPLAY"])
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        arguments = [sys.executable, "-c", TEXT_BOX]
        with subprocess.Popen(arguments, env=environment, stdout=subprocess.PIPE, text=True) as window:
            assert window.stdout.readline() == "ready\n"
            assert Runner().run(typing_commands(f"{AWKWARD}\nEND")) == ""
            assert repr(f"{AWKWARD} END") in window.stdout.read().splitlines()
