"""The everyday settings: speed, size, style, voice, language and monitor."""

from collections.abc import Mapping
from functools import partial

from decoder.settings import FlashSettings, Settings
from speller.locales import LANGUAGES
from speller.start.equipment import show_monitors
from speller.start.introduction import wording
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.people import show_languages
from speller.start.visit import Visit
from speller.start.voices import Speech, Voice, list_voices
from speller.start.widgets import INNER, LEFT, Action, Look, Page, Text, grid
from speller.ui import drawing as d

# A row's title, its section and setting, and each button with its value. Those beside the defaults are chosen.
_Row = tuple[str, str, str, Mapping[str, object]]
_USUAL = FlashSettings()
_PAUSES = sorted({6.0, 3.5, 2.0, _USUAL.pause_s}, reverse=True)
_GAPS = {"Slow": 1.5 * _USUAL.off_ms, "Usual": _USUAL.off_ms, "Fast": 0.75 * _USUAL.off_ms}
_ROWS: tuple[_Row, ...] = (
    ("Time to find the next key", "flash", "pause_s", {f"{pause:g} seconds": pause for pause in _PAUSES}),
    ("Speed of the flashes", "flash", "off_ms", _GAPS),
    ("Size of the keyboard", "screen", "size", {"Small": 0.6, "Medium": 0.8, "Large": 1.0}),
    ("Keys light up in", "screen", "style", {"White": "white", "Colour": "colour", "A picture": "picture"}),
)
_TOP, _PITCH, _HEIGHT = 156, 86, 74
_LABELS = 360


def show_settings(visit: Visit, back: Action) -> None:
    again = partial(show_settings, visit, back)

    def choose(section: str, name: str, value: object) -> None:
        visit.person.choose(section, **{name: value})
        again()

    explanation = "Changes are saved at once."
    page = Page(f"Settings for {visit.person.name}", explanation, back)
    for row, (title, section, name, values) in enumerate(_ROWS):
        top = _TOP + row * _PITCH
        present = getattr(getattr(visit.settings, section), name)
        own = "" if present in values.values() else "\n(as in config.toml)"
        page.place(Text(title + own, 24, d.TEXT), (LEFT, top, _LABELS - 20, _HEIGHT))
        boxes = grid((LEFT + _LABELS, top, INNER - _LABELS, _HEIGHT), len(values), 1)
        for (text, value), box in zip(values.items(), boxes, strict=True):
            if _is_possible(value, visit.settings):
                look: Look = "chosen" if value == present else "plain"
                page.button(text, partial(choose, section, name, value), box, look=look)
    others: dict[str, Action] = {
        "Voice": partial(_find_voices, visit, again),
        f"Language: {LANGUAGES[visit.settings.language.code]}": partial(show_languages, visit, again, again),
        "Monitor": partial(show_monitors, visit, again, again),
    }
    boxes = grid((LEFT + _LABELS, _TOP + len(_ROWS) * _PITCH + 14, INNER - _LABELS, _HEIGHT), 3, 1)
    page.place(Text("More", 24, d.TEXT), (LEFT, boxes[0][1], _LABELS - 20, _HEIGHT))
    for (text, action), box in zip(others.items(), boxes, strict=True):
        page.button(text, action, box)
    visit.show(page)


def _is_possible(value: object, settings: Settings) -> bool:
    return value != "picture" or bool(settings.screen.picture)


def _find_voices(visit: Visit, back: Action) -> None:
    work = partial(list_voices, visit.settings.language.code)
    visit.wait_for("Finding the voices", work, partial(_show_voices, visit, back), back)


def _show_voices(visit: Visit, back: Action, voices: list[Voice]) -> None:
    speech: Speech | None = None

    def hush() -> None:
        if speech:
            speech.stop()

    def choose(setting: str) -> None:
        nonlocal speech
        visit.person.choose("output", voice=setting)
        hush()
        speech = Speech(wording(visit.settings).sample, visit.settings)

    def options() -> list[Option]:
        if speech and speech.problem:
            page.explanation.say(speech.problem, d.AMBER)
        present = visit.settings.output.voice
        every = (Voice("", "The usual voice"), *voices)
        return [Option(one.title, partial(choose, one.setting), chosen=one.setting == present) for one in every]

    page = ChoicePage("Voice", "Choose one to hear it.", options, back, columns=3, rows=5)
    page.on_leaving.callback(hush)
    visit.show(page)
