"""What the carer has chosen for each person, and how that combines with config.toml."""

from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.files.private import unused_path, write_atomic
from decoder.settings import AmplifierSettings, Settings
from speller.home import DEMO_USER, User, home_directory

VERSION = 1

# What has been done once for a person, and is not asked again. The set-up begins with the seizure warning.
Step = Literal["set-up", "introduction"]
# Settings by section and name, as in config.toml.
Table = dict[str, dict[str, Any]]


class Choices(msgspec.Struct, frozen=True):
    """The content of a person's choices.json. `name` keeps the capitals that their folder's name has lost."""

    version: int = VERSION
    name: str = ""
    settings: Table = {}
    done: tuple[Step, ...] = ()


class _Versioned(msgspec.Struct):
    version: int


class _LastPerson(_Versioned):
    person: str


class UnreadableChoices(SpellerError):
    """A choices file is damaged, or comes from a newer speller."""


class Person:
    """A user and their choices. Every change is saved at once. `settings` are the choices laid over `base`."""

    def __init__(self, base: Settings, name: str) -> None:
        self.user = User(base, name)
        self._base = base
        self._choices = load_choices(self.user)
        self.name = self._choices.name or self.user.name
        self.settings = _lay_over(base, self._choices.settings)

    def choose(self, section: str, **values: object) -> None:
        """Change settings of one section, as in `choose("screen", size=0.8)`."""
        table = self._choices.settings
        changed = table | {section: table.get(section, {}) | values}
        settings = _lay_over(self._base, changed)
        self._save(replace(self._choices, settings=changed))
        self.settings = settings

    def has_done(self, step: Step) -> bool:
        return step in self._choices.done

    def mark_done(self, step: Step) -> None:
        if not self.has_done(step):
            self._choices = replace(self._choices, done=(*self._choices.done, step))
            # A full disk must not keep anybody from typing. The step is only repeated next time.
            with suppress(OSError):
                self._save(self._choices)

    def remember(self) -> None:
        """Make this the person whom the next launch opens."""
        last = _LastPerson(VERSION, self.name)
        # On a full disk the next launch only has to ask.
        with suppress(OSError):
            write_atomic(_last_person_file(self._base), msgspec.json.encode(last), replace=True)

    def _save(self, choices: Choices) -> None:
        choices = replace(choices, name=self.name)
        write_atomic(_choices_file(self.user), msgspec.json.format(msgspec.json.encode(choices)), replace=True)
        self._choices = choices


def load_choices(user: User) -> Choices:
    path = _choices_file(user)
    try:
        data = path.read_bytes()
        if msgspec.json.decode(data, type=_Versioned).version > VERSION:
            raise UnreadableChoices(f"{path} is from a newer speller. Update this one, or choose everything again.")
        choices = msgspec.json.decode(data, type=Choices)
        _lay_over(Settings(), choices.settings)
    except FileNotFoundError:
        return Choices()
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise UnreadableChoices(f"{path} is damaged ({error}).\nChoose everything again in `speller start`.") from None
    return choices


def set_choices_aside(user: User) -> None:
    """Start afresh, and keep the unreadable file."""
    path = _choices_file(user)
    path.rename(unused_path(path.with_stem("choices-unreadable")))


def fill_in_choices(settings: Settings, user: User) -> Settings:
    """For the other commands: the person's choices apply only to settings that are still at their defaults."""
    chosen = dict(load_choices(user).settings)
    if _names_another(settings.amplifier, chosen.get("amplifier", {})):
        # A port and the places of the leads belong to the amplifier that they were chosen for.
        chosen.pop("amplifier", None)
    given, defaults = msgspec.to_builtins(settings), msgspec.to_builtins(Settings())
    unspoken = {
        section: {
            name: value
            for name, value in values.items()
            if given.get(section, {}).get(name) == defaults.get(section, {}).get(name)
        }
        for section, values in chosen.items()
    }
    return _lay_over(settings, unspoken)


def list_people(settings: Settings) -> list[str]:
    """The name of everybody who has a folder, however it was made. The demo's typist is nobody."""
    names = []
    for folder in sorted((home_directory(settings) / "users").glob("*/")):
        try:
            names.append(load_choices(User(settings, folder.name)).name or folder.name.title())
        except (UnreadableChoices, OSError):
            names.append(folder.name.title())
        except SpellerError:
            # Its name is no user's, so the speller did not make it.
            continue
    return [name for name in names if name.casefold() != DEMO_USER]


def last_person(settings: Settings) -> str | None:
    try:
        name = msgspec.json.decode(_last_person_file(settings).read_bytes(), type=_LastPerson).person
        return name if User(settings, name).folder.is_dir() else None
    except (OSError, ValueError, msgspec.DecodeError, SpellerError):
        return None


def _names_another(amplifier: AmplifierSettings, chosen: dict[str, Any]) -> bool:
    named = (amplifier.stream, amplifier.board)
    return any(named) and named != (chosen.get("stream", ""), chosen.get("board", ""))


def _lay_over(base: Settings, table: Table) -> Settings:
    merged = msgspec.to_builtins(base)
    for section, values in table.items():
        known = merged.get(section)
        merged[section] = known | values if isinstance(known, dict) else values
    return msgspec.convert(merged, Settings)


def _choices_file(user: User) -> Path:
    return user.folder / "choices.json"


def _last_person_file(settings: Settings) -> Path:
    return home_directory(settings) / "start.json"
