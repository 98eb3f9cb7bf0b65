import pytest
from msgspec.structs import replace

from decoder.settings import KeyboardSettings, LanguageSettings, Settings
from speller.keyboard.composer import Composer
from speller.language import load_language
from speller.output import Alarm, Speak, Typed
from speller.text import keys as k
from tests.support.composing import SETTINGS, choose, english, prior_of, type_out


def new(text="", **sections):
    return Composer(replace(SETTINGS, **sections), english(), text)


def suggested(composer):
    return [k.content(key) for key in composer.board().keys if k.parse(key)[0] == "word"]


def sleeping(text=""):
    composer = new(text)
    choose(composer, k.NEXT_PAGE, k.SLEEP)
    assert composer.asleep
    return composer


def test_suggestions_save_most_selections():
    assert len(type_out(new(), "WHAT TIME DO YOU WANT TO LEAVE")) < 15


def test_suggestions_that_were_passed_over_make_way():
    single = LanguageSettings(learn=False, longest=1)
    composer = new("I ", language=single)
    assert "WANT" in suggested(composer)
    choose(composer, "W")
    assert all(word.startswith("W") for word in suggested(composer))
    assert suggested(composer)[0] not in suggested(new("I ", language=single))
    assert suggested(new("I W", language=single))[0] in suggested(new("I ", language=single))


def test_reading_time_is_given_for_something_new_and_for_each_further_word():
    composer = new("THANK ")
    before, further_words = composer.board(), " ".join(suggested(composer)).count(" ") - len(suggested(composer)) + 1
    assert further_words > 0
    assert before.reading_s == pytest.approx(1 + 0.15 * further_words)
    choose(composer, None)
    assert (composer.board().keys, composer.board().reading_s) == (before.keys, pytest.approx(0.15 * further_words))
    assert new("QXZV").board().reading_s == 0


def test_prior_and_suggestions_turn_off_separately():
    no_prior = new("Q", language=LanguageSettings(prior=False))
    assert suggested(no_prior)
    assert prior_of(no_prior, "U") == prior_of(no_prior, "X")
    no_words = new("Q", language=LanguageSettings(suggestions=False))
    assert not suggested(no_words)
    assert prior_of(no_words, "U") > 20 * prior_of(no_words, "X")


def test_backspace_is_as_likely_as_the_last_selection_was_doubtful():
    sure, unsure = new(), new()
    choose(sure, "T", confidence=0.999)
    choose(unsure, "T", confidence=0.6)
    assert prior_of(sure, k.BACKSPACE) < 0.03
    assert 0.25 < prior_of(unsure, k.BACKSPACE) < 0.4


def test_the_runner_up_is_favoured_after_a_correction():
    composer = new()
    probabilities = tuple({"T": 0.9, "Z": 0.09}.get(key, 0.01 / 34) for key in composer.board().keys)
    choose(composer, "T", confidence=0.9, probabilities=probabilities)
    choose(composer, k.BACKSPACE)
    assert prior_of(composer, "Z") == max(composer.board().prior)


def test_digits_keep_the_page_and_marks_close_up():
    composer = new("THANK ")
    choose(composer, k.word_key("YOU"), k.NEXT_PAGE, k.mark_key("!"), k.NEXT_PAGE, "4", "2", " ", "A")
    assert composer.text == "THANK YOU!42 A"


@pytest.mark.parametrize("page", [0, 1])
def test_no_single_selection_destroys_text(page):
    for index in range(36):
        composer = new("KEEP ALL OF THIS")
        choose(composer, None, *[k.NEXT_PAGE] * page)
        choose(composer, composer.board().keys[index])
        if composer.text != "KEEP ALL OF THIS":
            choose(composer, *[k.NEXT_PAGE] * (k.UNDO not in composer.board().keys), k.UNDO)
        assert composer.text == "KEEP ALL OF THIS"


def test_speaking_keeps_the_text_and_offers_a_new_message():
    composer = new("HELLO ")
    assert choose(composer, k.SPEAK) == [Typed(k.SPEAK, "HELLO "), Speak("HELLO")]
    choose(composer, k.NEW_MESSAGE)
    assert composer.text == ""
    assert choose(composer, k.SPEAK) == [Typed(k.SPEAK, "")]


def test_only_the_last_form_of_a_message_is_learnt(tmp_path):
    words = tmp_path / "words.txt"
    composer = Composer(Settings(), load_language(LanguageSettings(), words), "ASK ZOLT")
    choose(composer, k.SPEAK, "A", "N", k.SPEAK, k.NEW_MESSAGE, "Z")
    assert "ZOLTAN" in suggested(composer)
    assert [line for line in words.read_text().splitlines() if line[0] != "#"] == ["ASK ZOLTAN."]


def test_a_message_that_was_given_up_teaches_no_new_word(tmp_path):
    composer = Composer(Settings(), load_language(LanguageSettings(), tmp_path / "words.txt"), "I WANT WATRR")
    choose(composer, k.NEXT_PAGE, k.NEW_MESSAGE, "W")
    assert not (tmp_path / "words.txt").exists()


def test_a_corrected_error_leaves_no_trace():
    composer = new("I ")
    choose(composer, k.word_key("AM"), "X", k.BACKSPACE, k.NEXT_PAGE, k.mark_key("?"))
    assert composer.text == "I AM?"
    choose(composer, k.NEXT_PAGE, k.NEW_MESSAGE, "X", k.BACKSPACE, k.BACKSPACE)
    assert composer.text == "I AM?"


def test_looking_away_types_nothing_raises_the_bar_and_ends_in_sleep():
    composer = new("HI")
    assert choose(composer, None, seconds=40) == []
    assert composer.board().stop.attention_odds > SETTINGS.stopping.attention_odds
    choose(composer, " ")
    assert composer.board().stop == SETTINGS.stopping
    choose(composer, None, seconds=40)
    assert not composer.asleep
    choose(composer, None, seconds=40)
    assert (composer.asleep, composer.text) == (True, "HI ")


def test_sleep_can_be_turned_off():
    composer = new(keyboard=KeyboardSettings(sleep_after_s=0))
    choose(composer, None, seconds=1e6)
    assert not composer.asleep


def test_waking_takes_two_selections_in_different_places():
    composer = sleeping("HI")
    place = composer.board().keys.index(k.WAKE)
    choose(composer, k.WAKE)
    assert composer.asleep
    assert composer.board().keys[place] == k.EMPTY
    choose(composer, k.WAKE)
    assert (composer.asleep, composer.text) == (False, "HI")


@pytest.mark.parametrize("between", [None, k.EMPTY, k.HELP])
def test_strays_do_not_add_up_to_waking(between):
    composer = sleeping()
    assert choose(composer, k.WAKE, between, k.WAKE) == []
    assert (composer.asleep, composer.alarm) == (True, False)


def test_help_can_be_called_from_sleep():
    composer = sleeping()
    assert choose(composer, k.HELP) == []
    assert Alarm(True) in choose(composer, k.HELP)
    assert (composer.asleep, composer.alarm) == (False, True)


def test_the_alarm_rings_until_the_typist_or_a_carer_stops_it():
    composer = new()
    assert Alarm(True) in choose(composer, k.NEXT_PAGE, k.HELP)
    choose(composer, None, seconds=3600)
    assert (composer.asleep, composer.alarm) == (False, True)
    assert Alarm(False) in choose(composer, k.STOP_ALARM)
    choose(composer, k.NEXT_PAGE, k.HELP)
    board = composer.board()
    assert composer.silence() == [Alarm(False)]
    assert composer.silence() == []
    assert k.STOP_ALARM in board.keys
    assert k.STOP_ALARM not in composer.board().keys


def test_the_smallest_layout_sleeps_and_wakes():
    composer = new(keyboard=KeyboardSettings(layout="four", layouts={"four": ((("Y", "N"), (" ", k.SLEEP)),)}))
    choose(composer, k.SLEEP, k.WAKE, k.WAKE, "Y")
    assert composer.text == "Y"
