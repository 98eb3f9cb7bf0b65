import shutil
import sys
from pathlib import Path

import pytest

from decoder.settings import AmplifierSettings, FlashSettings, ScreenSettings, Settings
from speller.home import User
from speller.start.choices import Person, UnreadableChoices, fill_in_choices, last_person, list_people

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v2"


def test_choices_outlast_the_program_and_belong_to_one_person():
    config = Settings(screen=ScreenSettings(size=0.5, photodiode=True))
    ann = Person(config, "Ann McKay")
    ann.choose("screen", size=0.8)
    ann.choose("screen", style="colour")
    ann.remember()
    again = Person(config, "ann mckay")
    assert again.settings.screen == ScreenSettings(size=0.8, style="colour", photodiode=True)
    assert again.name == last_person(config) == "Ann McKay"
    assert Person(config, "Ben").settings == config
    if sys.platform != "win32":
        assert (ann.user.folder / "choices.json").stat().st_mode & 0o777 == 0o600


def test_version_1_opens_whole(home):
    (folder := home / "users" / "zoë").mkdir(parents=True)
    shutil.copy(FIXTURES / "choices.json", folder)
    shutil.copy(FIXTURES / "start.json", home)
    person = Person(Settings(), last_person(Settings()))
    assert person.name == "Zoë"
    assert person.has_done("set-up")
    assert person.settings.amplifier == AmplifierSettings(board="ganglion", port="COM3", labels=("Cz", "Pz", "3", "4"))
    assert person.settings.keyboard.phrases == ("Tea, please", "No")


def test_other_commands_take_only_the_choices_that_the_settings_leave_open():
    ann = Person(Settings(), "Ann")
    ann.choose("flash", pause_s=6.0, off_ms=187.5)
    ann.choose("amplifier", stream="", board="ganglion", port="COM3", labels=("Cz", "Pz", "P3", "P4"))

    def filled(**sections):
        return fill_in_choices(Settings(**sections), ann.user)

    assert filled(flash=FlashSettings(pause_s=1.0)).flash == FlashSettings(pause_s=1.0, off_ms=187.5)
    assert filled().amplifier == ann.settings.amplifier
    moved = filled(amplifier=AmplifierSettings(board="ganglion", port="COM4")).amplifier
    assert (moved.port, moved.labels) == ("COM4", ("Cz", "Pz", "P3", "P4"))
    for other in (AmplifierSettings(stream="Lab"), AmplifierSettings(board="muse-2")):
        assert filled(amplifier=other).amplifier == other


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "damaged"),
        (b'{"version": 1, "name": "\xff"}', "damaged"),
        (b'{"version": 1, "settings": {"screen": {"size": 9}}}', "damaged"),
        (b'{"version": 2, "settings": []}', "newer"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_but_its_person_is_still_listed(home, content, reason):
    for name in ("ann", "simulated", ".trash"):
        (home / "users" / name).mkdir(parents=True)
    (User(Settings(), "Ann").folder / "choices.json").write_bytes(content)
    with pytest.raises(UnreadableChoices, match=reason):
        Person(Settings(), "Ann")
    assert list_people(Settings()) == ["Ann"]
