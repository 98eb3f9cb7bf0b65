from hypothesis import example, given
from hypothesis import strategies as st

from decoder.recordings.flashes import Keyboard
from decoder.recordings.key_cells import format_keyboard, parse_keyboard


@given(st.lists(st.text(max_size=4), min_size=2, max_size=9), st.integers(1, 9))
@example(["a", "_", " ", "", "|", "%", "%%", "Sp", "<BS>", "NaN", "thank you", '"', "%41"], 4)
def test_any_keyboard_survives_a_cell(keys, columns):
    keyboard = Keyboard(tuple(keys), min(columns, len(keys)))
    cell = format_keyboard(keyboard)
    assert parse_keyboard(cell) == keyboard
    assert not set(cell) & set('\t\n"')


def test_keyboards_as_people_type_them():
    assert parse_keyboard("abc|12_") == Keyboard(tuple("ABC12 "), 3)
    assert parse_keyboard("yes no|Sp <BS>") == Keyboard(("YES", "NO", " ", "<backspace>"), 2)
    assert parse_keyboard("AB|CDE") is None
