from dataclasses import replace

import numpy as np
import pytest
from PyQt5.QtCore import QSize
from PyQt5.QtGui import QColor, QImage

from decoder.errors import SpellerError
from decoder.settings import ScreenSettings
from speller.text import keys
from speller.ui import drawing, open_window
from speller.ui.keyboard_screen import key_rects
from tests.support.screens import BOARD, area, camera, changed, share_of

KEYS = key_rects(QSize(1280, 720), 36, 6, 1.0)
HEADER = np.s_[: KEYS[0].top()]


@pytest.fixture
def photograph():
    with camera() as photograph:
        yield photograph


@pytest.mark.parametrize(("size", "style"), [((1280, 720), "colour"), ((3840, 2160), "white")])
def test_only_the_lit_keys_change_during_a_trial(size, style):
    board = replace(BOARD, text="HELLO ", status="Typing", warning="The disk is full", badge="SIMULATED")
    rects = key_rects(QSize(*size), 36, 6, 1.0)
    lit = frozenset(range(2, 36, 6))
    with camera(size, style=style) as photograph:
        before, during, after = map(photograph, (board, replace(board, lit=lit), replace(board)))
    assert before.shape[1::-1] == size
    difference = changed(before, during)
    for index in lit:
        assert during[area(rects[index])].mean() > 2 * before[area(rects[index])].mean()
        difference[area(rects[index])] = False
    assert not difference.any()
    assert not changed(before, after).any()


def test_text_status_and_warnings_leave_the_keys_alone(photograph):
    long = "A LONG\nSENTENCE " * 200
    busy = replace(
        BOARD, text=long, goal=long, goal_position=900, status=long, warning=long, badge="REPLAY", alarm=True
    )
    difference = changed(photograph(BOARD), photograph(busy))
    assert difference.any()
    assert not difference[area(KEYS[0].united(KEYS[-1]))].any()


def test_a_notice_covers_the_keys_and_leaves_no_trace(photograph):
    before = photograph(BOARD)
    assert changed(before, photograph(replace(BOARD, notice="Paused")))[area(KEYS[14])].mean() > 0.3
    assert not changed(before, photograph(BOARD)).any()


def test_the_cue_and_the_chosen_key_stand_out(photograph):
    picture = photograph(replace(BOARD, cue=7, chosen=20))
    assert [index for index, rect in enumerate(KEYS) if share_of(drawing.AMBER, picture[area(rect)]) > 0.5] == [7]
    assert [index for index, rect in enumerate(KEYS) if share_of(drawing.GREEN, picture[area(rect)]) > 0] == [20]


@pytest.mark.parametrize("start", ["HI", "MANY WORDS " * 90, "W" * 900])
@pytest.mark.parametrize("goal", ["", "THE FOX"])
def test_the_end_of_the_text_is_always_in_sight(photograph, start, goal):
    endings = [photograph(replace(BOARD, text=start + end, goal=goal))[HEADER] for end in ("A", "B", "B ")]
    assert changed(endings[0], endings[1]).any()
    assert changed(endings[1], endings[2]).any()
    assert all(share_of(drawing.BLUE, ending) > 0 for ending in endings)


def test_markup_is_drawn_as_it_is_spelt(photograph):
    def ink(text):
        return share_of(drawing.TEXT, photograph(replace(BOARD, text=text))[HEADER])

    assert ink("<i></i><i></i>I") > 3 * ink("I")


def test_a_long_phrase_stays_within_its_key(photograph):
    phrase = keys.phrase_key("PLEASE WOULD YOU MOVE MY LEFT ARM A LITTLE HIGHER " * 3)
    face = photograph(replace(BOARD, keys=(phrase, *BOARD.keys[1:])))[area(KEYS[0])]
    ink = face[..., 2] > 120
    assert ink.mean() > 0.03
    assert ink[3:-3, 3:-3].sum() == ink.sum()


def test_a_sleeper_sees_only_working_keys_flash(photograph):
    asleep = replace(BOARD, keys=(keys.WAKE, *[keys.EMPTY] * 35), asleep=True)
    difference = changed(photograph(asleep), photograph(replace(asleep, lit=frozenset(range(6)))))
    assert [index for index, rect in enumerate(KEYS) if difference[area(rect)].any()] == [0]


def test_the_photodiode_patch_is_white_while_any_key_is_lit():
    with camera(photodiode=True) as photograph:
        corners = [photograph(replace(BOARD, lit=frozenset(lit)))[-50:, -50:] for lit in ([], [0], [])]
    assert [np.unique(corner).tolist() for corner in corners] == [[0], [255], [0]]


def test_the_users_picture_is_what_flashes(tmp_path):
    image = QImage(2000, 2000, QImage.Format_RGB32)
    image.fill(QColor("#ff00ff"))
    image.save(str(tmp_path / "misnamed.jpg"), "PNG")
    with camera(style="picture", picture=str(tmp_path / "misnamed.jpg")) as photograph:
        picture = photograph(replace(BOARD, lit=frozenset([9])))
    assert [index for index, rect in enumerate(KEYS) if share_of("#ff00ff", picture[area(rect)]) > 0.3] == [9]


@pytest.mark.parametrize(("name", "cause"), [("", "no picture is set"), ("gone", "no picture at"), ("text", "cannot")])
def test_a_bad_picture_is_a_plain_error(tmp_path, name, cause):
    (tmp_path / "text").write_text("not a picture")
    with pytest.raises(SpellerError, match=cause):
        open_window(ScreenSettings(style="picture", picture=name and str(tmp_path / name)))


@pytest.mark.parametrize(("count", "columns"), [(16, 4), (48, 8), (72, 8), (4, 4), (35, 6)])
@pytest.mark.parametrize("size", [QSize(1280, 720), QSize(3840, 2160), QSize(800, 1280)])
def test_any_grid_fits_and_can_be_shrunk(count, columns, size):
    rects = key_rects(size, count, columns, 1.0)
    assert all(0 <= rect.left() < rect.right() < size.width() and rect.bottom() < size.height() for rect in rects)
    assert not any(one.intersects(other) for index, one in enumerate(rects) for other in rects[:index])
    assert key_rects(size, count, columns, 0.5)[0].width() == pytest.approx(rects[0].width() / 2, abs=2)
