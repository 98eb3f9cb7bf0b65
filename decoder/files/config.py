"""Reading config.toml as people really save it."""

import difflib
import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from decoder.errors import SpellerError
from decoder.files.text import plain_spaces, read_text
from decoder.settings import VERSION, Settings

_PATHS = (
    ("screen", "picture"),
    ("language", "file"),
    ("language", "model"),
    ("network", "keys"),
    ("storage", "directory"),
)
_SENTENCES = (("calibration", "sentence"), ("keyboard", "phrases"))
_SYNTAX_HINTS = (
    (r"^```", "Delete this line, which came with text copied from a web page."),
    (r"=\s*-?\d+,\d+", "Write decimals with a point, not a comma."),
    (r"[\u201c\u201d\u2018\u2019]", "Use straight quotes, not curly ones."),
    (r'"[^"]*\\', "Put a Windows path in single quotes."),
    (r"(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)", "Write true or false, in lower case."),
    (r"^\s*;|;\s*$|\[.*;.*\]", "Comments start with #, and lists are separated by commas, not semicolons."),
    (r"=\s*[^\s\d\"'\[{-]", "Put text in quotes."),
)
_KINDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list",
}


def load_settings(path: Path) -> Settings:
    """Letter case does not matter in names or in choices. Paths are relative to the file."""
    text = read_text(path)
    try:
        table = _normalise(_parse(text), inspect.type_info(Settings), "")
        _resolve_paths(table, path.resolve().parent)
        _space_sentences(table)
        settings = msgspec.convert(table, Settings, strict=False)
    except tomllib.TOMLDecodeError as error:
        raise SpellerError(f"{path}: {_explain_syntax(error, text)}") from None
    except msgspec.ValidationError as error:
        raise SpellerError(f"{path}: {_explain_value(error)}") from None
    except SpellerError as error:
        raise SpellerError(f"{path}: {error}") from None
    if settings.version > VERSION:
        raise SpellerError(f"{path} has version {settings.version}, from a newer speller. Update this one.")
    return settings


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Settings pasted from a web page have no-break spaces, which TOML allows only between quotes.
        return tomllib.loads(plain_spaces(text))


def _normalise(value: Any, kind: inspect.Type, place: str) -> Any:
    if isinstance(kind, inspect.LiteralType):
        return _choose(value, [str(option) for option in kind.values], place)
    if not (isinstance(kind, inspect.StructType) and isinstance(value, dict)):
        return value
    fields = {field.name: field.type for field in kind.fields}
    table = {}
    for written, item in value.items():
        name = re.sub(r"[-\s]", "_", written.strip().lower())
        if name not in fields:
            raise SpellerError(
                f"{f'{place} {written}'.strip()} is not a setting. {_suggest(name, list(fields), place)}"
            )
        if name in table:
            raise SpellerError(f"{f'{place} {name}'.strip()} is given twice. Remove one.")
        table[name] = _normalise(item, fields[name], f"{place} {name}" if place else f"[{name}]")
    return table


def _choose(value: Any, options: list[str], place: str) -> str:
    word = str(value).strip().lower().replace("_", "-")
    word = {"color": "colour", "true": "on", "false": "off"}.get(word, word)
    if word not in options:
        raise SpellerError(f"{place} cannot be {value!r}. Choose from: {', '.join(options)}.")
    return word


def _suggest(name: str, siblings: list[str], place: str) -> str:
    sections = {
        field.name: section.name
        for section in msgspec.structs.fields(Settings)
        if isinstance(section.default, msgspec.Struct)
        for field in msgspec.structs.fields(section.default)
    }
    if name in sections:
        return f"It belongs under [{sections[name]}]."
    if close := difflib.get_close_matches(name, siblings, 1):
        return f"Did you mean {close[0]}?"
    if close := difflib.get_close_matches(name, sections, 1):
        return f"Did you mean {close[0]}, under [{sections[close[0]]}]?"
    return f"{place or 'The file'} takes: {', '.join(siblings)}."


def _resolve_paths(table: dict[str, Any], folder: Path) -> None:
    for section, name in _PATHS:
        values = table.get(section)
        if isinstance(values, dict) and isinstance(values.get(name), str) and values[name]:
            _refuse_escapes(values[name], f"[{section}] {name}")
            values[name] = str(folder / os.path.expanduser(values[name]))


def _refuse_escapes(path: str, place: str) -> None:
    r"""Between double quotes, TOML turns the \r and \b of D:\recordings\ben into control characters."""
    if control := re.search(r"[\x00-\x1f]", path):
        escape = json.dumps(control[0]).strip('"')
        raise SpellerError(
            f"{place} has {escape}, which between double quotes is a control character.\n"
            r"Put a Windows path in single quotes, as in 'D:\recordings'."
        )


def _space_sentences(table: dict[str, Any]) -> None:
    def spaced(value: Any) -> Any:
        if isinstance(value, list):
            return [spaced(item) for item in value]
        return plain_spaces(value) if isinstance(value, str) else value

    for section, name in _SENTENCES:
        values = table.get(section)
        if isinstance(values, dict) and name in values:
            values[name] = spaced(values[name])


def _explain_syntax(error: tomllib.TOMLDecodeError, text: str) -> str:
    lines = text.split("\n")
    found = re.search(r"line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    hint = next(
        (hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line)), f"{str(error).split(' (at')[0]}."
    )
    return f"line {number} cannot be read: {line[:80]}\n{hint}"


def _explain_value(error: msgspec.ValidationError) -> str:
    reason, _, where = str(error).partition(" - at `$.")
    section, _, name = where.rstrip("`").partition(".")
    reason = re.sub(r"`(\w+)`", lambda found: _KINDS.get(found[1], found[1]), reason)
    return f"[{section}] {name}: {reason[0].lower()}{reason[1:]}."
