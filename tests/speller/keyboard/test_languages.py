"""Each language, and other scripts on a layout of one's own, typed through the composer."""

import functools
import string
import typing

import pytest

from decoder.settings import CalibrationSettings, KeyboardSettings, LanguageSettings, Settings
from speller.keyboard.composer import Composer
from speller.keyboard.layouts import copy_targets, load_layout
from speller.language import load_language
from speller.language.weights import find_weights
from speller.locales import LANGUAGES, calibration_sentence, load_locale
from speller.output.actions import Alarm, Speak
from speller.text import keys as k
from speller.text.writing import decomposed
from tests.support.composing import choose, prior_of, type_out

TRANSLATED = [code for code in LANGUAGES if code != "en"]


def settings_for(code):
    return Settings(language=LanguageSettings(code=code, learn=False))


@functools.cache
def language(code):
    return load_language(settings_for(code).language, None)


def keyboard(code, text=""):
    return Composer(settings_for(code), language(code), text)


def suggestions(composer):
    return [k.content(key) for key in composer.board().keys if k.parse(key)[0] == "word"]


def test_the_setting_takes_every_language_and_no_other():
    assert typing.get_args(typing.get_type_hints(LanguageSettings)["code"]) == tuple(LANGUAGES)


@pytest.mark.parametrize("code", TRANSLATED)
def test_a_translation_is_whole(code):
    def blanks(locale):
        return {
            name: {part[1] for part in string.Formatter().parse(line)} - {None} for name, line in locale.lines.items()
        }

    locale, english = load_locale(code), load_locale("en")
    assert blanks(locale).items() == blanks(english).items()
    assert locale.mark_names.keys() == english.mark_names.keys()
    layout = load_layout(KeyboardSettings(), code)
    commands = {key for page in layout.pages for key in page if k.kind(key) == "command"}
    assert locale.captions.keys() == commands | {k.SPACE, k.WAKE, k.STOP_ALARM}
    assert {len(page) for page in layout.pages} == {36}
    assert set(string.ascii_uppercase + string.digits + locale.as_typed("".join(locale.phrases))) <= set(
        layout.characters
    )


@pytest.mark.parametrize("code", TRANSLATED)
def test_the_demos_sentence_is_typed_with_suggestions_and_spoken(code):
    composer, goal = keyboard(code), load_locale(code).as_typed(load_locale(code).demo)
    taken = type_out(composer, goal)
    assert any(k.kind(key) == "suggestion" for key in taken)
    assert len(taken) < len(goal)
    assert choose(composer, k.SPEAK)[-1] == Speak(goal)


@pytest.mark.parametrize("code", TRANSLATED)
def test_every_letter_can_be_typed_without_suggestions(code):
    composer, locale = Composer(settings_for(code), None), load_locale(code)
    alphabet = locale.letters + locale.more_letters
    assert len(type_out(composer, alphabet)) == len(locale.letters) + 2 * len(locale.more_letters)
    assert composer.text == alphabet


@pytest.mark.parametrize("code", TRANSLATED)
def test_help_can_be_called_and_ended_and_sleep_left(code):
    composer, caption = Composer(settings_for(code), None), load_locale(code).caption
    assert Alarm(True) in choose(composer, k.NEXT_PAGE, k.HELP)
    assert caption(k.STOP_ALARM) in composer.hint
    for _ in range(3):
        assert k.STOP_ALARM in composer.board().keys
        choose(composer, k.NEXT_PAGE)
    assert Alarm(False) in choose(composer, k.STOP_ALARM)
    choose(composer, k.NEXT_PAGE, k.SLEEP)
    assert caption(k.WAKE) in composer.hint
    choose(composer, k.WAKE, k.WAKE, "A")
    assert composer.text == "A"


@pytest.mark.parametrize("code", TRANSLATED)
@pytest.mark.parametrize("layout", ["full", "plain"])
def test_the_calibration_sentence_can_be_copied(code, layout):
    sentence = calibration_sentence(settings_for(code))
    keys, targets = copy_targets(load_layout(KeyboardSettings(layout=layout), code), sentence)
    assert "".join(keys[target] for target in targets) == sentence != CalibrationSettings().sentence


def test_ones_own_phrases_are_kept_and_spelt_by_the_language():
    assert load_layout(KeyboardSettings(), "tr").has(k.phrase_key("TEŞEKKÜR EDERİM"))
    assert load_layout(KeyboardSettings(phrases=("iyi ışık",)), "tr").has(k.phrase_key("İYİ IŞIK"))


@pytest.mark.parametrize(
    ("code", "text", "wanted", "unwanted"),
    [
        ("es", "INFORMAC", "INFORMACIÓN", "INFORMACION"),
        ("es", "AÑ", "AÑOS", "ANTES"),
        ("pt", "VOC", "VOCÊ", "VOCE"),
        ("fr", "L'ECO", "L'ÉCOLE", "ÉCOLE"),
        ("de", "STRAS", "STRAẞE", "STRASSE"),
        ("de", "WASS", "WASSER", "WAẞER"),
        ("it", "UN'A", "UN'ALTRA", "UNA"),
        ("tr", "İÇİ", "İÇİN", "İCİN"),
    ],
)
def test_suggestions_are_spelt_as_the_language_does(code, text, wanted, unwanted):
    offered = suggestions(keyboard(code, text))
    assert wanted in offered
    assert unwanted not in offered


@pytest.mark.parametrize(
    ("code", "word"),
    [
        ("es", "MIERDA"),
        ("pt", "CARALHO"),
        ("fr", "PUTAIN"),
        ("de", "ARSCHLOCH"),
        ("it", "CAZZO"),
        ("tr", "SİKTİR"),
        ("tr", "BİTCH"),
    ],
)
def test_an_obscenity_is_suggested_only_to_someone_who_has_used_it(code, word):
    assert word not in suggestions(keyboard(code, word[:-1]))
    assert word in suggestions(keyboard(code, f"{word} {word[:-1]}"))


@pytest.mark.parametrize(("code", "word"), [("es", "NEGRO"), ("fr", "RETARD"), ("de", "DICK"), ("it", "BIMBO")])
def test_a_word_that_offends_only_in_english_is_suggested(code, word):
    assert word in suggestions(keyboard(code, word[:-1]))


def test_a_likely_letter_on_the_second_page_is_expected_on_the_way_there():
    composer = keyboard("tr", "DE")
    assert prior_of(composer, k.NEXT_PAGE) > 3 * prior_of(keyboard("tr", "BİR"), k.NEXT_PAGE)
    choose(composer, k.NEXT_PAGE)
    assert prior_of(composer, "Ğ") == max(composer.board().prior)


def test_the_english_neural_model_is_not_used_for_another_language(tmp_path):
    assert find_weights(LanguageSettings(code="es")) is None
    pytest.importorskip("cyllama")
    (named := tmp_path / "spanish.gguf").touch()
    assert find_weights(LanguageSettings(code="es", model=str(named))) == named


@pytest.mark.parametrize("word", ["पानी", "ช่วยด้วย", "مُساعدة", "שָׁלוֹם", "고마워", "NƯỚC", "ΕΥΧΑΡΙΣΤΏ"])
def test_a_word_of_another_script_is_suggested_and_learnt_whole(tmp_path, word):
    """The layout has a key for each letter and mark, and the language file comes decomposed, as from a Mac."""
    strokes = decomposed(word)
    keys = (k.WORD_SLOT, *dict.fromkeys(strokes), k.SPACE, k.BACKSPACE, k.SPEAK)
    (path := tmp_path / "language.txt").write_text(f"{strokes.lower()} 20\nzero 1\n", "utf-8")
    settings = Settings(
        keyboard=KeyboardSettings(layout="own", layouts={"own": ((keys,),)}), language=LanguageSettings(file=str(path))
    )
    words = tmp_path / "words.txt"
    composer = Composer(settings, load_language(settings.language, words), strokes[0])
    assert suggestions(composer) == [word]
    assert choose(composer, *strokes[1:], k.SPEAK)[-1] == Speak(word)
    assert words.read_text("utf-8").splitlines()[-1] == f"{word}."


def test_accents_with_keys_of_their_own_serve_the_simulated_typist_and_calibration():
    own = KeyboardSettings(layout="own", layouts={"own": ((("T", "E", "\u0301", k.BACKSPACE),),)})
    assert type_out(Composer(Settings(keyboard=own), None), "été") == list(decomposed("ÉTÉ"))
    assert copy_targets(load_layout(own), "té")[1] == [0, 1, 2]


def test_a_turkish_word_list_keeps_its_two_kinds_of_i(tmp_path):
    (words := tmp_path / "words.txt").write_text("ilkışık 50\n", "utf-8")
    settings = settings_for("tr")
    assert "İLKIŞIK" in suggestions(Composer(settings, load_language(settings.language, words), "İLK"))
