"""What differs between the typist's languages. Each has a TOML file here, and en.toml explains the fields."""

import functools
from importlib.resources import files

import msgspec

from decoder.errors import SpellerError
from decoder.settings import CalibrationSettings, KeyboardSettings, Settings
from speller.text import keys as k
from speller.text.writing import DOTTED_I_LANGUAGES, as_typed

# The values of `[language] code`, each with the language's own name for itself.
LANGUAGES = {
    "en": "English",
    "es": "Español",
    "pt": "Português",
    "fr": "Français",
    "de": "Deutsch",
    "it": "Italiano",
    "tr": "Türkçe",
}


class Introduction(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What `speller start` says to a new typist: a title and then lines. A voice that is tried says `sample`."""

    typing: tuple[str, ...]
    calibrating: tuple[str, ...]
    sample: str


class Words(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What prediction needs besides word frequencies."""

    conversation: str = ""
    offensive: str = ""
    harmless: str = ""
    sharp_s: str = ""
    elisions: dict[str, str] = {}
    also_whole: str = ""


class Locale(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    code: str
    demo: str
    lines: dict[str, str]
    mark_names: dict[str, str]
    introduction: Introduction
    letters: str = ""
    more_letters: str = ""
    phrases: tuple[str, ...] = KeyboardSettings().phrases
    calibration: str = CalibrationSettings().sentence
    captions: dict[str, str] = {}
    words: Words = Words()

    @property
    def dotted_i(self) -> bool:
        return self.code in DOTTED_I_LANGUAGES

    def as_typed(self, text: str) -> str:
        return as_typed(text, dotted_i=self.dotted_i)

    def caption(self, key: str) -> str:
        """Short text for the key's face."""
        return self.captions.get(key) or k.caption(key)

    def say(self, line: str, **values: object) -> str:
        """The line of that name with its blanks filled. One that has no translation yet is said in English."""
        wording = self.lines.get(line) or load_locale("en").lines[line]
        return wording.format(**values)


@functools.cache
def load_locale(code: str) -> Locale:
    if code not in LANGUAGES:
        raise SpellerError(f"There is no language {code!r}. Set [language] code to one of {', '.join(LANGUAGES)}.")
    return msgspec.toml.decode((files(__name__) / f"{code}.toml").read_bytes(), type=Locale)


def saved_phrases(settings: KeyboardSettings, code: str) -> tuple[str, ...]:
    """The user's own phrases, or else the language's."""
    return load_locale(code).phrases if tuple(settings.phrases) == KeyboardSettings().phrases else settings.phrases


def calibration_sentence(settings: Settings) -> str:
    """The user's own sentence, or else the language's."""
    sentence = settings.calibration.sentence
    return load_locale(settings.language.code).calibration if sentence == CalibrationSettings().sentence else sentence
