"""The commands and their flags. Only the standard library loads here."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee `{self.prog} --help`.\n")


def _slice(text: str) -> slice:
    try:
        start, stop = (int(part) if part.strip() else None for part in text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a range. Write it like 0:5, :5 or 5:") from None
    return slice(start, stop)


def _new_file(text: str) -> Path:
    if not text or text.endswith(("/", "\\")):
        raise argparse.ArgumentTypeError(f"{text!r} is a folder. Name a file, such as {text}model.npz")
    return Path(text)


def _count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 up")


_FLAGS: dict[str, dict] = {
    "--user": {"default": "default", "help": "whose models and recordings to use"},
    "--stream": {"metavar": "NAME", "help": "the EEG stream's name or source id"},
    "--board": {"metavar": "NAME", "help": "a headset to open directly, such as cyton or muse-2"},
    "--port": {"help": "the headset's serial port"},
    "--address": {"help": "the headset's Bluetooth or network address"},
    "--rate": {"type": _amount, "metavar": "HZ", "help": "the sampling rate, for a file that does not state it"},
    "--headless": {"action": "store_true", "help": "run without a window"},
    "--events": {"type": Path, "metavar": "TABLE", "help": "the flashes (CSV or TSV), for a file that MNE opens"},
    "--characters": {
        "type": _slice,
        "default": slice(None),
        "metavar": "A:B",
        "help": "a slice of the files' characters",
    },
    "--sequences": {"type": _count, "metavar": "N", "help": "use N sequences of each character"},
    "--preset": {"choices": ("default", "paper"), "help": "paper is GLASS as published"},
}
# The flags that choose an amplifier, and those that say how to read a recording.
_AMPLIFIER = ("--stream", "--board", "--port", "--address")
_READING = ("--events", "--stream", "--rate")


def _add_common(parser: argparse.ArgumentParser, default: object) -> None:
    """These go before or after the command's name."""
    parser.add_argument("--config", type=Path, default=default, metavar="FILE", help="a settings file")
    parser.add_argument("--json", action="store_true", default=default, help="print one JSON object")


def _build() -> argparse.ArgumentParser:
    parser = _Parser(prog="speller", description="Type by attending to a key on a flashing keyboard.")
    parser.epilog = "Flashing can trigger photosensitive seizures. This is not a medical device."
    _add_common(parser, None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, handler: str, summary: str, *flags: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        sub.set_defaults(handler=handler)
        for flag in flags:
            sub.add_argument(flag, **_FLAGS[flag])
        _add_common(sub, argparse.SUPPRESS)
        return sub

    def user_or_model(sub: argparse.ArgumentParser) -> None:
        group = sub.add_mutually_exclusive_group()
        group.add_argument("--user", **_FLAGS["--user"])
        group.add_argument("--model", type=Path, help="a model file, instead of the user's newest")

    sub = command("start", "starting:start", "open the carer's window, which does all the everyday things")
    sub.add_argument("--user", help="the person to open on, instead of the last one")
    sub.add_argument("--home", type=Path, metavar="DIR", help="the speller's own folder, instead of $SPELLER_HOME")
    # `speller start` runs itself with this, and starts that process again if it crashes.
    sub.add_argument("--window", action="store_true", help=argparse.SUPPRESS)

    command("shortcut", "starting:shortcut", "put an icon for `speller start` on the desktop")

    sub = command("demo", "demo:demo", "watch a simulated typist; needs no hardware", "--headless")
    sub.add_argument("--text", help="what it types, instead of a greeting in the keyboard's language")
    group = sub.add_mutually_exclusive_group()
    group.add_argument("--calibrate", action="store_true", help="show the training sentence too")
    group.add_argument("--learn", action="store_true", help="start from nothing, and learn while typing")

    command("check", "equipment:check", "list LSL streams, or judge one channel by channel", *_AMPLIFIER)

    flags: tuple[str, ...] = ("--user", *_AMPLIFIER, "--sequences", "--preset", "--headless")
    sub = command("calibrate", "calibrating:calibrate", "copy the training sentence, fit a model and report", *flags)
    sub.add_argument("--sentence", help="the training sentence")
    sub.add_argument("--fixed", action="store_true", help="copy the whole sentence, instead of stopping when ready")
    sub.add_argument("--more", action="store_true", help="add to the last calibration instead of starting again")

    sub = command("type", "free_typing:type_freely", "type freely", *_AMPLIFIER, "--headless")
    user_or_model(sub)
    sub.add_argument("--decoder", metavar="ADDRESS", help="use the `speller decode` at this address")

    user_or_model(command("decode", "free_typing:decode", "run the decoder alone, for another front end", *_AMPLIFIER))

    sub = command("models", "models:models", "list a person's models, or go back to one", "--user")
    sub.add_argument("--use", type=_count, metavar="NUMBER", help="make this model of the list the one in use")

    sub = command("inspect", "recordings:inspect", "say what a recording holds", *_READING)
    sub.add_argument("file", type=Path, metavar="FILE")

    flags = ("--preset", "--characters", "--sequences", *_READING)
    sub = command("fit", "calibrating:fit", "fit a model to recordings, and report", *flags)
    sub.add_argument("files", type=Path, nargs="+", metavar="FILE")
    sub.add_argument("-o", "--output", type=_new_file, required=True, metavar="MODEL", help="the new model file")
    sub.add_argument("--channels", nargs="+", metavar="LABEL", help="use only these electrodes")
    sub.add_argument("--select-channels", action="store_true", help="refit on the selected electrodes (GLASSel)")

    flags = ("--characters", "--sequences", *_READING, "--headless")
    sub = command("replay", "replaying:replay", "decode recordings", *flags)
    sub.add_argument("files", type=Path, nargs="+", metavar="FILE")
    sub.add_argument("--model", type=Path, help="a model file; with --learn, the one to start from")
    sub.add_argument("--learn", action="store_true", help="learn across the files in order, never reading a target")
    sub.add_argument("--attention", action="store_true", help="let a trial that nobody attended select nothing")
    sub.add_argument("--live", action="store_true", help="stream over LSL to the decoder process and show the keyboard")
    sub.add_argument("--speed", type=_amount, default=1.0, metavar="X", help="with --live, times faster than real time")
    sub.add_argument("--no-language", action="store_true", help="use no language prior")

    sub = command("report", "reporting:report", "write the report of a typing run", "--user", *_READING)
    sub.add_argument("file", type=Path, nargs="?", metavar="FILE", help="a recording (default: the user's newest)")
    sub.add_argument("--model", type=Path, help="the model to picture, and to decode another program's run with")
    sub.add_argument("-o", "--output", type=Path, metavar="HTML", help="default: beside the recording")

    sub = command("export", "recordings:export", "write a recording for MNE or as BIDS", *_READING)
    sub.add_argument("file", type=Path, metavar="FILE")
    sub.add_argument("-o", "--output", type=Path, help="a .fif file, or a folder for BIDS (default: a .fif here)")

    sub = command("timing", "equipment:timing", "measure and store the display's delay", *_AMPLIFIER, "--headless")
    sub.add_argument("--channel", default="Photodiode", metavar="LABEL", help="the photodiode's channel")

    sub = command("keys", "equipment:keys", "make CURVE keys, for a decoder on another computer")
    sub.add_argument("directory", type=Path, metavar="DIR")

    sub = command("simulate", "demo:simulate", "be a simulated amplifier, to try the other commands")
    sub.add_argument("--name", default="SimulatedTypist", help="the stream's name")
    sub.add_argument("--text", help="what it wants to type, instead of a greeting in the keyboard's language")
    sub.add_argument(
        "--response", type=_amount, default=1.0, metavar="X", help="the evoked response's size; 0 for none"
    )
    sub.add_argument("--photodiode", type=_amount, metavar="MS", help="add a photodiode channel with this delay")
    sub.add_argument("--fault", action="append", default=[], help="a fault, such as bursts or hum; may be repeated")
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser, words = _build(), list(argv)
    if not words:
        parser.print_help()
        parser.exit()
    # argparse would take the -5: of `--characters -5:` for a flag.
    if "--characters" in words[:-1]:
        at = words.index("--characters")
        words[at : at + 2] = [f"--characters={words[at + 1]}"]
    return parser.parse_args(words)
