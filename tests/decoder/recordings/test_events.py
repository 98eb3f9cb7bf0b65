import numpy as np
import pytest
from hypothesis import given

from decoder.errors import SpellerError
from decoder.recordings.events import find_events, read_events
from tests.support.recordings import KEYS, damaged, grid_lines, spelling

RUN = spelling("BY_", rows_first=True, sequences=1)
CODES = RUN.flash_codes
FLAGS = RUN.flags[RUN.onsets]
ONSET = {"onset": RUN.onsets / 256}
TARGET = {"target": FLAGS}
LETTERS = [KEYS[target] for target in RUN.flash_targets]
LINES = [f"row{code}" if code <= 6 else f"col_{code - 6}" for code in CODES]


def as_csv(columns):
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)]) + "\n"


def events_of(folder, text):
    (folder / "events.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_events(folder / "events.csv", 256)


def targets(events):
    return [character.target for character in events.characters]


@pytest.mark.parametrize(
    "columns",
    [
        ONSET | {"code": CODES} | TARGET,
        ONSET | {"value": CODES - 1, "trial_type": np.where(FLAGS, "Target", "NonTarget")},
        ONSET | {"Stimulus Code": (CODES + 5) % 12 + 1, "is_target": FLAGS == 1, "target_char": LETTERS},
        {"sample": RUN.onsets, "code": CODES, "target": [letter.lower() for letter in LETTERS]},
        {"Time (ms)": RUN.onsets / 0.256, "trial_type": LINES, "character": LETTERS},
        ONSET | {"row": np.where(CODES <= 6, CODES, 0), "column": np.where(CODES > 6, CODES - 6, 0)} | TARGET,
        ONSET
        | {"row": [c - 1 if c <= 6 else "" for c in CODES], "col": [c - 7 if c > 6 else "" for c in CODES]}
        | TARGET,
        ONSET | {"keys": ["".join(KEYS[key] for key in keys) for keys in RUN.lit], "trial": np.arange(36)} | TARGET,
        ONSET | {"keys": [f'"{list(keys)}"' for keys in RUN.lit]} | TARGET,
        ONSET | {"key_indices": [" ".join(map(str, keys)) for keys in RUN.lit], "target_index": RUN.flash_targets},
    ],
    ids=lambda columns: "+".join(columns),
)
def test_every_way_of_describing_a_run_agrees(tmp_path, columns):
    events = events_of(tmp_path, as_csv(columns))
    assert targets(events) == RUN.targets
    assert [tuple(np.flatnonzero(lit)) for each in events.characters for lit in each.lit] == RUN.lit
    np.testing.assert_allclose(np.concatenate([each.onsets for each in events.characters]), RUN.onsets / 256)


def test_an_assumed_order_of_codes_is_announced(tmp_path):
    assert "rows were assumed" in events_of(tmp_path, as_csv(ONSET | {"code": CODES} | TARGET)).warnings[0]
    assert not events_of(tmp_path, as_csv(ONSET | {"code": CODES, "letter": LETTERS} | TARGET)).warnings


def test_other_events_are_skipped_and_rows_may_come_in_any_order(tmp_path):
    header, *rows = as_csv(ONSET | {"code": CODES}).splitlines()
    events = events_of(tmp_path, "\n".join([header, "0.1,cue", "n/a,n/a", "0.2,0", *reversed(rows)]))
    assert targets(events) == [None] * 3
    assert [tuple(np.flatnonzero(lit)) for each in events.characters for lit in each.lit] == RUN.lit


def test_a_cue_may_give_the_keyboard_and_the_target(tmp_path):
    text = "onset,trial_type,letter,keyboard\n0,cue,c,AB|CD\n1,row1,,\n1.2,col2,,\n"
    (character,) = events_of(tmp_path, text).characters
    assert (character.keyboard.keys, character.target, len(character.onsets)) == (tuple("ABCD"), 2, 2)


def test_trial_numbers_and_a_keyboard_of_its_own(tmp_path):
    text = "onset,row,column,target_key,trial,keyboard\n1,1,,no,1,yes no|A B\n1.2,,2,,,\n1.4,2,,A,2,\n"
    characters = events_of(tmp_path, text).characters
    assert [(each.keyboard.keys[each.target], len(each.onsets)) for each in characters] == [("NO", 2), ("A", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset,duration\n1,0.1", "does not say which keys flashed"),
        ("onset,code\n1,1\n1.2,13", "line 3: this is not one row or one column of a 6x6"),
        ("onset,code\n1,1\n,2", "line 3: it has no onset"),
        ("onset,code,target_key\n1,1,É", "line 2: the keyboard has no key 'É'"),
        ("onset,code,target_key\n1,1,A\n1.2,2,B", "line 3: the target changes"),
        ("onset,code,is_target\n1,1,maybe", "line 2: the target flag is 'maybe'"),
        ("onset,code\n1,1\n1.001,1\n1.002,1", "under 10 ms apart"),
        ("onset,value\n" + "".join(f"{n},{1 + n % 2}\n" for n in range(60)), "2 different codes"),
        ("onset,code\n", "a header but no flashes"),
        ("onset,code,format_version\n1,1,2", "newer version"),
        (as_csv(ONSET | {"code": CODES, "letter": ["A"] * 36} | TARGET), "line 2: .* do not fit"),
    ],
    ids=lambda text: text[:24],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(SpellerError, match=message):
        events_of(tmp_path, text)


@pytest.mark.parametrize(
    ("recording", "table"),
    [("sub-1_eeg.edf", "sub-1_events.tsv"), ("a_raw.fif.gz", "a_events.csv"), ("a.bdf", "A.CSV")],
)
def test_the_table_is_found_beside_the_recording(tmp_path, recording, table):
    (tmp_path / "other_events.tsv").touch()
    assert find_events(tmp_path / recording) is None
    (tmp_path / table).touch()
    assert find_events(tmp_path / recording) == tmp_path / table


@given(damaged(as_csv(ONSET | {"code": CODES, "letter": LETTERS, "trial": RUN.flash_targets} | TARGET).encode()))
def test_damage_never_crashes(tmp_path_factory, data):
    try:
        characters = events_of(tmp_path_factory.getbasetemp(), data).characters
    except SpellerError:
        return
    assert all(each.lit.any(axis=1).all() and np.isfinite(each.onsets).all() for each in characters)


@pytest.mark.parametrize(
    "what",
    [
        {"key_indices": [0, 1, 2, 3, 4, 5, 6] * 12},
        {"code": [f"row{n}" for n in range(1, 6)] * 8 + [f"col{n}" for n in range(1, 7)] * 8},
        {"key_indices": [" ".join(map(str, keys)) for keys in grid_lines(5, 5, rows_first=True)] * 8},
    ],
)
def test_the_default_keyboard_is_not_assumed_against_the_flashes(tmp_path, what):
    (cells,) = what.values()
    with pytest.raises(SpellerError, match="never flashes part of the default 6x6"):
        events_of(tmp_path, as_csv({"onset": np.arange(len(cells)) / 8} | what))
