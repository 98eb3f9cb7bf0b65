"""`speller inspect` and `speller export`."""

import glob
import math
import os
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from decoder.errors import SpellerError
from decoder.markers import Flash
from decoder.recordings import Recording, read_recording
from decoder.settings import Settings
from decoder.trials import split_characters
from speller.cli.common import Reply
from speller.runs.messages import tell
from speller.runs.reports import typed_text
from speller.text.keys import symbol


def read_files(paths: Sequence[Path], arguments: Namespace, settings: Settings) -> list[Recording]:
    paths = [match for path in paths for match in _matching(path)]
    if arguments.events and len(paths) > 1:
        raise SpellerError(
            "--events describes one file. For several, put each table beside its file as NAME_events.tsv."
        )
    stream = arguments.stream or ""
    recordings = [read_recording(path, events=arguments.events, stream=stream, rate=arguments.rate) for path in paths]
    for recording in recordings:
        for warning in recording.warnings:
            tell(f"{recording.name}: {warning}")
    return [_labelled(recording, settings.amplifier.labels) for recording in recordings]


def one_file(path: Path) -> Path:
    """Return the file that a path or a wildcard names, for a command that takes only one."""
    first, *others = _matching(path)
    if others:
        raise SpellerError(f"{path} matches {1 + len(others)} files, and this command takes one. Name one, as {first}.")
    return first


def _matching(path: Path) -> list[Path]:
    """Expand * and ?, which cmd and PowerShell leave to the program. Brackets are only part of a name, as in cmd."""
    if not {"*", "?"} & set(str(path)) or os.path.exists(path):
        return [path]
    matches = sorted(glob.glob(str(path).replace("[", "[[]")))
    if not matches:
        raise SpellerError(f"No file matches {path}. Check the name and the folder.")
    return [Path(match) for match in matches]


def _labelled(recording: Recording, labels: tuple[str, ...]) -> Recording:
    """[amplifier] labels also names the channels of a file that has as many and no names of its own."""
    if len(labels) == len(recording.source.channels) and all(map(str.isdecimal, recording.source.channels)):
        return replace(recording, source=replace(recording.source, channels=labels))
    return recording


def inspect(arguments: Namespace, settings: Settings) -> Reply:
    (recording,) = read_files([one_file(arguments.file)], arguments, settings)
    source = recording.source
    trials = [character.trial for character in split_characters(recording.markers) if character.flashes]
    targets = [symbol(trial.keys[trial.target]) for trial in trials if trial.target is not None]
    grid = (math.ceil(len(trials[0].keys) / trials[0].columns), trials[0].columns) if trials else None
    data = {
        "format": recording.format,
        "sfreq": source.sfreq,
        "channels": source.channels,
        "seconds": len(recording.stamps) / source.sfreq,
        "characters": len(trials),
        "grid": grid,
        "flashes": sum(isinstance(marker, Flash) for _, marker in recording.markers),
        "text": "".join(targets) if targets else None,
        "typed": typed_text(recording) if recording.selections else None,
        "warnings": recording.warnings,
    }
    keyboard = f" on a {grid[0]}x{grid[1]} keyboard" if grid else ""
    lines = [
        f"{recording.name}: {recording.format}, {data['seconds']:.0f} s at {source.sfreq:g} Hz",
        f"Channels: {', '.join(source.channels)}",
        f"Flashes:  {data['flashes']} for {len(trials)} characters{keyboard}",
        f"Text:     {data['text'] or '(not labelled)'}",
    ]
    return Reply(data, lines + [f"Typed:    {data['typed']}"] * bool(recording.selections))


def export(arguments: Namespace, settings: Settings) -> Reply:
    from decoder.recordings.export import export_recording

    path = one_file(arguments.file)
    (recording,) = read_files([path], arguments, settings)
    stem = Path(path.name.removesuffix(".gz")).stem
    files = export_recording(recording, arguments.output or Path(f"{stem}_raw.fif"))
    return Reply({"files": list(map(str, files))}, [f"Wrote {path}" for path in files])
