"""The window in this process, clicked through Qt."""

from contextlib import ExitStack, closing

import pytest
from msgspec.structs import replace
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QAbstractButton, QLineEdit, QWidget

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.settings import CarerSettings, Settings
from speller.home import User
from speller.language import load_language
from speller.language.offers import best_offer
from speller.locales import load_locale
from speller.start import window
from speller.start.choices import Person
from speller.start.launch import Launch
from speller.start.sites import find_sites
from tests.support.programs import install_program, wait_until


class Carer:
    def __init__(self, launch):
        self.visit, self.window = launch.visit, launch.visit.window

    def showing(self, kind=QWidget):
        return {one.accessibleName(): one for one in self.window.page.findChildren(kind) if one.isVisible()}

    def until(self, condition):
        wait_until(lambda: condition() or self.visit.step())

    def sees(self, words):
        self.until(lambda: any(words in text for text in self.showing()))

    def click(self, *texts):
        for text in texts:
            self.until(lambda text=text: text in self.showing(QAbstractButton))
            button = self.showing(QAbstractButton)[text]
            self.click_at(button, button.rect().center())

    def click_at(self, widget, point):
        # It arrives while the window waits for events, as a real click does.
        place = widget.mapTo(self.window, point)
        QTimer.singleShot(0, lambda: QTest.mouseClick(self.window.windowHandle(), Qt.LeftButton, pos=place))
        self.visit.step()

    def write(self, text):
        self.window.page.findChild(QLineEdit).setText(text)
        self.click("Done")


@pytest.fixture
def launch(monkeypatch):
    monkeypatch.setattr(window, "SETTLE_S", 0)
    monkeypatch.setattr(window, "_TICK_S", 0.02)
    with ExitStack() as stack:
        yield lambda read_settings=Settings: Carer(stack.enter_context(closing(Launch(read_settings))))


@pytest.fixture
def ann(rig):
    """Set up on an earlier day, for an amplifier that is not on yet."""
    person = Person(Settings(), "Ann")
    person.choose("amplifier", stream=rig.name)
    person.mark_done("set-up")
    person.remember()
    return person


def stored(name="Ann"):
    return Person(Settings(), name).settings


def test_phrases_words_and_settings_are_changed_in_the_window(launch, ann):
    carer = launch()
    carer.click("Saved phrases", "Add a phrase")
    carer.write(" Tea,  please ")
    carer.click("Tea, please", "Put it first", "No", "Remove", "Remove", "Yes", "Space", "é ñ ü", "é", "Done", "Back")
    assert stored().keyboard.phrases[:3] == ("Tea, please", "Yes é", "Thank you")

    ann.user.words.write_text("# mine\nMargaret 20\nWrong\nWrong\n")
    carer.click("Own words", "Wrong", "Remove", "Remove", "Add a word")
    carer.write("Riluzole")
    assert ann.user.words.read_text().endswith("# mine\nMargaret 20\nRiluzole\n")
    assert tuple(best_offer(load_language(stored().language, ann.user.words).predict("RIL"), 1).suggestions) == (
        "RILUZOLE",
    )

    carer.click("Back", "Settings", "6 seconds", "Slow", "Small", "Colour")
    flash, screen = stored().flash, stored().screen
    assert (flash.pause_s, flash.off_ms, screen.size, screen.style) == (6, 1.5 * Settings().flash.off_ms, 0.6, "colour")


def test_the_language_sets_the_phrases_and_the_voice(launch, ann, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    said = tmp_path / "said"
    install_program(tmp_path, "espeak-ng", f"echo \"$* $(cat)\" >> '{said}'")
    ann.choose("output", voice="en-us")
    spanish = load_locale("es")
    carer = launch()
    carer.click("Settings", "Language: English", "Español", "Back", "Saved phrases")
    assert stored().language.code == "es"
    assert set(spanish.phrases) < set(carer.showing())
    carer.click("Back", "Try the sound", "Hear the voice")
    carer.until(lambda: said.exists() and spanish.introduction.sample.lower() in said.read_text())
    assert "-v es" in said.read_text()


def test_leads_move_on_the_head_and_a_model_for_other_places_can_be_left_behind(launch, ann, rig, model):
    rig.stream(n_channels=2)
    model.save(ann.user.new_model())
    carer = launch()
    carer.click("Electrodes", "Lead 1: Fz")
    head = carer.window.page.head

    def touch(name):
        carer.click_at(head, head.position(*find_sites([name])).toPoint())

    touch("Cz")
    carer.sees("Cz is at")
    assert stored().amplifier.labels == ()
    carer.click("Move this lead")
    touch("Fz")
    assert stored().amplifier.labels == ("Cz", "Fz")
    for lead, place in (("Lead 1: Cz", "TP9"), ("Lead 2: Fz", "Fp2")):
        carer.click(lead, "Move this lead")
        touch(place)
    carer.until(lambda: carer.showing()["Lead 2: Fp2"].mark == "green")

    carer.click("Continue")
    carer.sees("has TP9, Fp2. Mend that under Electrodes, or start afresh.")
    carer.click("Start afresh")
    carer.sees("Nothing is deleted")


def test_going_back_to_an_earlier_model_and_opening_the_latest_report(launch, ann, model, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    model.save(earlier := ann.user.models / "model-20200101-090000.npz")
    earlier.with_suffix(".html").write_text("its report")
    (ann.user.models / "model-20200102-090000.npz").write_text("damaged")
    carer = launch()
    carer.sees("model-20200102-090000.npz")
    carer.click("Earlier models", "2020-01-01 09:00", "Go back to it")
    carer.sees("(in use)")
    assert ann.user.current_model().read_bytes() == earlier.read_bytes()
    carer.click("Back", "Latest report")
    carer.sees("opening in your browser")
    assert opened == [str(ann.user.current_model().with_suffix(".html"))]


def test_a_headset_that_is_not_plugged_in_says_so_and_forgets_the_other_amplifiers_leads(launch, ann, tmp_path):
    ann.choose("amplifier", labels=("Cz", "Pz"))
    carer = launch()
    carer.click("Amplifier", "Choose a headset", "OpenBCI Cyton", "Write the port's name")
    carer.write(port := str(tmp_path / "ttyUSB0"))
    carer.sees(port)
    assert not any("--port" in text for text in carer.showing())
    amplifier = stored().amplifier
    assert (amplifier.stream, amplifier.board, amplifier.port, amplifier.labels) == ("", "cyton", port, ())


def test_every_mistake_shows_in_the_window_with_a_way_on(launch, tmp_path, monkeypatch):
    (config := tmp_path / "config.toml").write_text("[screen]\nsize = big")
    carer = launch(lambda: load_settings(config))
    carer.sees("line 2 cannot be read")
    config.write_text("")
    carer.click("Try again", "Add a person")
    carer.write("../Ann")
    carer.sees("cannot be a user's name")

    (folder := User(Settings(), "Ann").folder).mkdir(parents=True)
    (folder / "choices.json").write_text("{")
    carer.write("Ann")
    carer.click("Choose everything again")
    carer.sees("seizures")
    assert (folder / "choices-unreadable.json").read_text() == "{"

    monkeypatch.setattr("speller.start.equipment.AmplifierChoice", lambda *_: 1 / 0)
    carer.click("I understand", "English")
    carer.sees("ZeroDivisionError")
    carer.click("Choose a person", "Ann")
    carer.sees("seizures")

    monkeypatch.setattr("speller.start.pages.message._READING_S", 0)
    second = launch()
    second.sees("already open")
    second.until(lambda: second.window.closed)


def test_the_carer_is_called_to_a_window_that_is_left_showing_unless_the_cap_is_off(launch, ann, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("speller.start.visit.IGNORE_KEYS_S", 0)
    said = tmp_path / "said"
    install_program(tmp_path, "espeak-ng", f"cat >> '{said}'")
    clock = [0.0]
    monkeypatch.setattr("speller.start.visit.local_clock", lambda: clock[0])
    carer = launch(lambda: replace(Settings(), carer=CarerSettings(call_after_s=100)))

    def called_after(seconds):
        carer.visit.step()
        clock[0] += seconds
        carer.visit.step()
        return carer.window.calling

    assert not called_after(99)
    assert called_after(2)
    carer.until(lambda: said.exists() and "needs attention" in said.read_text())
    # The click that stops the sound presses nothing.
    carer.click("Close")
    assert (carer.window.calling, carer.window.closed) == (False, False)
    carer.click("Settings")
    assert called_after(101)
    carer.click("Back", "Back", "Cap off")
    assert not called_after(1000)


def test_a_calibration_waits_for_the_amplifier_and_then_starts_by_itself(launch, ann, rig, monkeypatch):
    begun = []
    monkeypatch.setattr("speller.start.sessions.load_library", lambda _: None)
    monkeypatch.setattr("speller.start.sessions._copy_and_fit", lambda *_, more: begun.append(more))
    carer = launch()
    carer.click("Calibrate", "Start calibrating")
    carer.sees("starts when the signal is good")
    assert not begun
    rig.stream(n_channels=2)
    carer.until(lambda: begun)


def test_typing_waits_for_a_moving_mouse_and_a_keyboard_that_fails_calls_at_once(launch, ann, rig, monkeypatch):
    def refuse(*_):
        raise SpellerError("The decoder cannot start.")

    monkeypatch.setattr("speller.runs.typing.Typing.run", refuse)
    monkeypatch.setattr("speller.output.alarm.Sounder.ring", lambda *_: None)
    monkeypatch.setattr(window, "_REACH_S", 1000)
    ann.mark_done("introduction")
    ann.choose("screen", check_s=0)
    carer = launch()
    QTimer.singleShot(0, lambda: QTest.mouseMove(carer.window.windowHandle(), carer.window.rect().center()))
    rig.stream(n_channels=2)
    carer.sees("when the mouse is still")
    assert not carer.window.calling

    monkeypatch.setattr(window, "_REACH_S", 0)
    carer.sees("The decoder cannot start.")
    assert carer.window.calling
