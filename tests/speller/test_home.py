from pathlib import Path

import pytest

from decoder.errors import SpellerError
from decoder.files.private import write_atomic
from decoder.settings import Settings
from speller.home import User, display_delay_ms, save_display_delay
from speller.text import keys as k
from speller.text.draft import Draft
from speller.text.editor import Editor, History

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.mark.parametrize("name", ["", "..", "../x", "a/b", "a\\b", "x" * 200])
def test_a_name_is_never_a_path(name):
    with pytest.raises(SpellerError, match="cannot be a user's name"):
        User(Settings(), name)


def test_the_newest_model_is_found_whatever_the_case_of_the_name():
    user = User(Settings(), "Zoë K")
    for _ in range(2):
        write_atomic(newest := user.new_model(), b"")
    assert User(Settings(), "ZOË k").newest_model() == newest
    with pytest.raises(SpellerError, match="Users with a model: zoë k"):
        User(Settings(), "other").newest_model()


def test_a_draft_that_cannot_be_saved_or_read_does_not_stop_typing(tmp_path):
    (tmp_path / "file").write_text("not a draft")
    blocked = Draft(tmp_path / "file" / "draft.json")
    blocked.save("HI")
    assert "not being saved" in blocked.warning
    assert Draft(tmp_path / "file").load() == ""


def test_a_first_version_draft_opens_with_nothing_to_undo():
    draft = Draft(FIXTURES / "v1" / "draft.json")
    assert (draft.load(), draft.load_history()) == ("I NEED WATER", History())


def test_a_second_version_draft_opens_with_its_history():
    draft = Draft(FIXTURES / "v2" / "draft.json")
    editor, texts = Editor(draft.load(), draft.load_history()), []
    for key in (k.UNDO, k.UNDO, k.BACKSPACE, k.UNDO):
        editor.press(key)
        texts.append(editor.text)
    assert (draft.load(), texts) == ("", ["I NEED WATER ", "I NEED ", "I ", "I NEED "])


def test_a_history_that_cannot_be_read_does_not_cost_the_text(tmp_path):
    (tmp_path / "draft.json").write_text('{"version": 3, "text": "HI", "history": 7}')
    draft = Draft(tmp_path / "draft.json")
    assert (draft.load(), draft.load_history()) == ("HI", History())


def test_the_display_delay_is_stored():
    assert display_delay_ms(Settings()) == 0
    save_display_delay(Settings(), 14.5, 0.4)
    assert display_delay_ms(Settings()) == 14.5
