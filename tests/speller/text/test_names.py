import pytest

from decoder.errors import SpellerError
from decoder.settings import Settings, StorageSettings
from speller.home import User
from speller.text.writing import decomposed


@pytest.fixture
def settings(tmp_path):
    return Settings(storage=StorageSettings(directory=str(tmp_path)))


@pytest.mark.parametrize(
    ("name", "again"),
    [
        ("José", decomposed("JOSÉ")),
        ("Işıl", "IŞIL"),
        ("İpek", "ipek"),
        ("Νίκος", "ΝΊΚΟΣ"),
        ("प्रिया", "प्रिया"),
        ("민수", decomposed("민수")),
    ],
)
def test_a_name_in_any_script_finds_its_folder_however_it_is_typed(settings, name, again):
    User(settings, name).draft.save("HELLO")
    assert User(settings, again).draft.load() == "HELLO"


def test_an_accent_makes_another_person(settings):
    User(settings, "René").draft.save("HELLO")
    assert User(settings, "Rene").draft.load() == ""


def test_two_folders_of_release_1_for_what_is_now_one_name_both_still_open(settings, tmp_path):
    folders = {name: tmp_path / "users" / name.casefold() for name in ("İpek", "ipek")}
    for folder in folders.values():
        folder.mkdir(parents=True)
    assert {name: User(settings, name).folder for name in folders} == folders


@pytest.mark.parametrize("name", ["\u0301a", "..", "a/b", "a\u202eb"])
def test_what_is_no_name_is_refused(settings, name):
    with pytest.raises(SpellerError, match="cannot be a user's name"):
        User(settings, name)
