import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.errors import SpellerError
from decoder.recordings import read_recording
from tests.support.recordings import (
    KEYS,
    Spelling,
    assert_sound_or_refused,
    at_flashes,
    bci2000_file,
    bci2000_parameters,
    damaged,
    grid_lines,
    lit_keys,
    read_bytes_as_recording,
    spelling,
    spelt,
)

RUN = spelling("HI_5", rows_first=True)
FILE = bci2000_file(RUN, bci2000_parameters())


@pytest.mark.parametrize(("name", "text"), [("eeg3_1", "T3OF"), ("eeg3_2", "6MK?")])
def test_real_runs(data, name, text):
    recording = read_recording(data / "bci2000" / f"{name}.dat")
    assert (spelt(recording), len(lit_keys(recording)), recording.warnings) == (text, 720, ())
    assert recording.source.channels == ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
    assert 3 < recording.samples.std() < 100


def test_another_paradigm_is_refused(data):
    with pytest.raises(SpellerError, match="another paradigm"):
        read_recording(data / "bci2000" / "eeg2_1.dat")


@pytest.mark.parametrize("sample_type", ["int16", "int32", "float32"])
def test_samples_are_calibrated_to_microvolts(tmp_path, sample_type):
    parameters = bci2000_parameters(
        SourceChGain="3 0.5 2mV 1e-6V", SourceChOffset="3 0 10 0", ChannelNames="3 Cz left%20ear %"
    )
    recording = read_bytes_as_recording(tmp_path, bci2000_file(RUN, parameters, sample_type=sample_type))
    np.testing.assert_allclose(recording.samples, (RUN.signal - [0, 10, 0]) * [0.5, 2000, 1])
    assert recording.source.channels == ("Cz", "left ear", "3")
    assert (spelt(recording), lit_keys(recording)) == ("HI 5", RUN.lit)
    assert (at_flashes(recording) == 50).all()


@given(st.integers(2, 9), st.integers(2, 9), st.data())
def test_any_grid(tmp_path_factory, n_rows, n_columns, data):
    targets = data.draw(st.lists(st.integers(0, n_rows * n_columns - 1), min_size=1, max_size=3))
    run = Spelling(targets, grid_lines(n_rows, n_columns, rows_first=True), sequences=1)
    parameters = bci2000_parameters([f"k{n}" for n in range(n_rows * n_columns)], n_rows, n_columns)
    recording = read_bytes_as_recording(tmp_path_factory.getbasetemp(), bci2000_file(run, parameters))
    assert [(trial.target, trial.columns) for trial in recording.trials] == [(each, n_columns) for each in targets]
    assert lit_keys(recording) == run.lit


def test_words_commands_and_escapes(tmp_path):
    labels = ["the", "<BS>", "%20", "%%", "%e4", "<SLEEP>"]
    run = Spelling([0, 1], grid_lines(2, 3, rows_first=True))
    recording = read_bytes_as_recording(tmp_path, bci2000_file(run, bci2000_parameters(labels, 2, 3)))
    assert recording.trials[0].keys == ("THE", "<backspace>", " ", "%", "Ä", "<sleep>")


def test_version_1_counts_columns_first(tmp_path):
    definitions = "36 {Display Enter Size} " + " ".join(f"{key} {key} 1" for key in KEYS)
    parameters = {"SamplingRate": 240, "NumMatrixColumns": 6, "NumMatrixRows": 6}
    run = spelling("BY", rows_first=False)
    file = bci2000_file(run, parameters | {"TargetDefinitionMatrix": definitions}, first_line="")
    recording = read_bytes_as_recording(tmp_path, file)
    assert (spelt(recording), lit_keys(recording), recording.source.sfreq) == ("BY", run.lit, 240)


def test_the_earliest_files_imply_the_standard_keyboard(tmp_path):
    file = bci2000_file(spelling("BY", rows_first=False), {"SamplingRate": 240, "TextToSpell": "%"}, first_line="")
    assert spelt(read_bytes_as_recording(tmp_path, file)) == "BY"


def test_the_text_to_spell_settles_the_order_of_codes(tmp_path):
    file = bci2000_file(spelling("BY", rows_first=False), bci2000_parameters(TextToSpell="by"))
    assert spelt(read_bytes_as_recording(tmp_path, file)) == "BY"


def test_free_spelling_has_no_targets_whatever_text_was_left_in_the_header(tmp_path):
    file = bci2000_file(
        RUN, bci2000_parameters(InterpretMode=1, TextToSpell="OLD"), states={"StimulusType": 0 * RUN.flags}
    )
    assert spelt(read_bytes_as_recording(tmp_path, file)) == "~~~~"


def test_menus_follow_the_selections(tmp_path):
    menus = "2 1 { matrix 4 2 A A B B C C go <GTO2> } { matrix 4 2 1 1 2 2 3 3 back <BK> }"
    parameters = bci2000_parameters(TargetDefinitions=menus, NumMatrixColumns="2 2 2", NumMatrixRows="2 2 2")
    run = Spelling([3, 0, 3, 1], grid_lines(2, 2, rows_first=True))
    selected = np.zeros_like(run.codes)
    selected[run.starts[1:] - 50] = [4, 1, 4]
    recording = read_bytes_as_recording(tmp_path, bci2000_file(run, parameters, states={"SelectedTarget": selected}))
    assert spelt(recording) == "<gto2>1<bk>B"


def menu_file(forward, back, **states):
    """Two menus that share one size, on which the person attends to keys 4, 1, 4 and 2."""
    menus = f"2 1 {{ matrix 4 2 A A B B C C go {forward} }} {{ matrix 4 2 1 1 2 2 3 3 back {back} }}"
    run = Spelling([3, 0, 3, 1], grid_lines(2, 2, rows_first=True))
    character = np.searchsorted(run.starts - 50, np.arange(len(run.codes)), side="right") - 1
    states = {name: np.array(values)[character] for name, values in states.items()}
    return bci2000_file(run, bci2000_parameters(TargetDefinitions=menus, n_rows=2, n_columns=2), states=states)


@pytest.mark.parametrize(
    ("forward", "back"), [("<GOTO2>", "<BACK>"), ("go%20<GTO%202>", "<BS>.<BK>"), ("<GTO#2>x", "<GOTO1>")]
)
def test_menus_follow_every_spelling_of_their_commands(tmp_path, forward, back):
    recording = read_bytes_as_recording(tmp_path, menu_file(forward, back, SelectedTarget=[0, 4, 1, 4]))
    assert [trial.keys[0] for trial in recording.trials] == ["A", "1", "1", "A"]


def test_the_menu_state_outranks_the_selections(tmp_path):
    file = menu_file("<GTO2>", "<BK>", SelectedTarget=[0, 4, 1, 4], SpellerMenu=[2, 1, 1, 2])
    assert [trial.keys[0] for trial in read_bytes_as_recording(tmp_path, file).trials] == ["1", "A", "A", "1"]
    with pytest.raises(SpellerError, match="shows menu 3"):
        read_bytes_as_recording(tmp_path, menu_file("<GTO2>", "<BK>", SpellerMenu=[1, 3, 1, 1]))


@pytest.mark.parametrize(
    ("definitions", "keys"),
    [
        ("A 1 B 1 C 1 D 1", ("A", "B", "C", "D")),
        ("yes %20 no %20 hot %20 cold %20", ("YES", "NO", "HOT", "COLD")),
        ("cat x dog x Del <BS> Rub <BS>", ("CAT", "DOG", "<backspace>", "<backspace>")),
    ],
)
def test_keys_that_type_the_same_text_keep_their_captions(tmp_path, definitions, keys):
    parameters = bci2000_parameters(TargetDefinitions=f"4 2 {definitions}", n_rows=2, n_columns=2)
    file = bci2000_file(Spelling([1], grid_lines(2, 2, rows_first=True)), parameters)
    assert read_bytes_as_recording(tmp_path, file).trials[0].keys == keys


def test_neither_a_missing_rate_nor_a_missing_size_is_made_up(tmp_path):
    file = bci2000_file(RUN, bci2000_parameters(SamplingRate="%"))
    with pytest.raises(SpellerError, match="--rate"):
        read_bytes_as_recording(tmp_path, file)
    assert read_bytes_as_recording(tmp_path, file, rate=200).source.sfreq == 200
    small = Spelling([0, 1], grid_lines(4, 4, rows_first=False))
    with pytest.raises(SpellerError, match="8 stimulus codes"):
        read_bytes_as_recording(tmp_path, bci2000_file(small, {"SamplingRate": 240, "TextToSpell": "%"}))


def test_checkerboard_flashes_come_from_their_own_states(tmp_path):
    run = Spelling([2], [(0, 3), (1, 2), (0, 2), (1, 3)])
    keys = np.array([(0, 0), *run.groups])[run.codes] + 1
    states = {"Targ00": 2 * (run.codes > 0), "Targ01": keys[:, 0], "Targ02": keys[:, 1], "Targ03": run.codes}
    recording = read_bytes_as_recording(tmp_path, bci2000_file(run, bci2000_parameters("ABCD", 2, 2), states=states))
    assert (spelt(recording), lit_keys(recording)) == ("C", run.lit)


def test_a_cut_file_gives_its_whole_characters(tmp_path):
    recording = read_bytes_as_recording(tmp_path, FILE[: len(FILE) // 2 + 1])
    assert spelt(recording) == "HI"
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"SourceCh= 3", b"SourceCh= 2000000000", "2000000000 channels"),
        (b"HeaderLen= ", b"HeaderLen= 99999999999 ", "bytes of header"),
        (b"StatevectorLen= 5", b"StatevectorLen= 0", "bytes of states"),
        (b"256Hz", b"0.0Hz", "samples a second"),
        (b"Rows= 1 6 // abo", b"Rows= 1 99999 //", "keys"),
        (b"= 36 { Display Enter", b"= 9999999999 { Enter", "entries in a list"),
        (b"int16", b"int24", "int16, int32 or float32"),
    ],
)
def test_absurd_headers_are_refused(tmp_path, old, new, cause):
    with pytest.raises(SpellerError, match=cause):
        read_bytes_as_recording(tmp_path, FILE.replace(old, new, 1))


@given(damaged(FILE, focus=900))
def test_damage_never_crashes(tmp_path_factory, data):
    assert_sound_or_refused(lambda: read_bytes_as_recording(tmp_path_factory.getbasetemp(), data))
