"""What an error costs, and the ways back from one that need no Delete."""

from msgspec.structs import replace

from decoder.messages import Selection
from decoder.settings import KeyboardSettings
from speller.keyboard.composer import Composer
from speller.output import Typed
from speller.text import keys as k
from speller.text.editor import Editor, selected_text
from tests.support.composing import SETTINGS, choose, english, prior_of


def hesitates(composer, key, runner_up, doubt):
    probabilities = tuple({key: 1 - doubt, runner_up: doubt}.get(one, 0.0) for one in composer.board().keys)
    choose(composer, key, confidence=1 - doubt, probabilities=probabilities)


def glass_of_wbt(doubt, settings=SETTINGS):
    composer = Composer(settings, english(), "A GLASS OF W")
    hesitates(composer, "B", "A", doubt)
    hesitates(composer, "T", "S", 0.01)
    return composer


def test_the_right_word_is_offered_after_a_wrong_letter_and_mends_it():
    composer = glass_of_wbt(0.2)
    assert composer.text == "A GLASS OF WBT"
    choose(composer, k.word_key("WATER"))
    assert composer.text == "A GLASS OF WATER "
    choose(composer, k.BACKSPACE)
    assert composer.text == "A GLASS OF WBT"
    assert k.word_key("WATER") in composer.board().keys


def test_a_sure_letter_is_taken_as_meant_and_mending_can_be_turned_off():
    off = replace(SETTINGS, language=replace(SETTINGS.language, mend=False))
    for composer in (glass_of_wbt(1e-7), glass_of_wbt(0.2, off)):
        assert k.word_key("WATER") not in composer.board().keys
    composer = glass_of_wbt(0.2)
    choose(composer, "Q", k.SPACE)
    assert composer.text == "A GLASS OF WBTQ "


def cost_of(composer, key):
    board = composer.board()
    return board.costs[board.keys.index(key)]


def test_what_cannot_be_taken_back_costs_most():
    composer = Composer(SETTINGS, english(), "HI ")
    assert cost_of(composer, "A") < cost_of(composer, k.BACKSPACE) < 1 < cost_of(composer, k.SPEAK)
    choose(composer, k.NEXT_PAGE)
    assert cost_of(composer, k.HELP) == 1 < min(cost_of(composer, key) for key in (k.NEW_MESSAGE, k.SLEEP))
    choose(composer, k.HELP)
    assert cost_of(composer, k.STOP_ALARM) > 1
    assert set(Composer(replace(SETTINGS, keyboard=KeyboardSettings(layout="plain")), None).board().costs) == {1}


def test_a_sleeping_keyboard_and_the_setting_ask_for_the_same_proof_of_every_key():
    asleep = Composer(SETTINGS, None)
    asleep.rest(True)
    off = Composer(replace(SETTINGS, stopping=replace(SETTINGS.stopping, by_cost=False)), None)
    assert asleep.board().costs is off.board().costs is None


def test_nothing_is_cheap_while_the_decoder_is_new_to_the_typist():
    composer = Composer(SETTINGS, english())
    keys, speak = composer.board().keys, cost_of(composer, k.SPEAK)
    composer.new_typist = True
    assert (composer.board().keys, cost_of(composer, "A"), cost_of(composer, k.SPEAK)) == (keys, 1, speak)


def test_a_letter_that_a_suggestion_mends_is_not_learnt_but_one_that_it_accents_is():
    editor = Editor()
    for trial, key in enumerate("A NRN"):
        editor.press(key, trial)
    assert editor.press(k.word_key("NIÑO"), 5) == (3,)


def test_a_withdrawn_selection_leaves_the_text_is_not_learnt_and_can_be_brought_back():
    composer = Composer(SETTINGS, None)
    for trial, key in enumerate(["H", "I", k.BACKSPACE, "X"]):
        choose(composer, key, trial=trial)
    assert choose(composer, None, trial=4, withdrawn=(3, 2)) == [Typed(k.WITHDRAWN, "HI")]
    assert composer.board().retracted == (3, 2)
    assert "look away" in composer.hint
    choose(composer, k.UNDO, trial=5)
    assert composer.text == "HX"


def test_what_has_been_spoken_is_never_withdrawn():
    composer = Composer(SETTINGS, None)
    choose(composer, "A", trial=0)
    choose(composer, k.SPEAK, trial=1)
    assert choose(composer, None, trial=2, withdrawn=(1, 0)) == []
    assert composer.text == "A"


def test_a_replay_withdraws_as_the_keyboard_did():
    common = {"run": "r", "confidence": 0.9, "flashes": 12}
    typed = [Selection(trial=trial, key=key, index=0, **common) for trial, key in enumerate("HIX")]
    assert selected_text([*typed, Selection(trial=3, key=None, index=None, withdrawn=(2,), **common)]) == "HI"


def test_an_undecided_trial_is_not_taken_for_rest_and_its_evidence_is_kept():
    composer = Composer(SETTINGS, None)
    row = tuple(1 / 6 * (key in "GHIJKL") for key in composer.board().keys)
    choose(composer, None, probabilities=row, seconds=100.0, undecided=True)
    assert not composer.asleep
    assert composer.board().stop == SETTINGS.stopping
    assert prior_of(composer, "H") > 5 * prior_of(composer, "B")
