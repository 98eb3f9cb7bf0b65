import subprocess
import sys

import pytest

from speller.cli.parser import parse
from tests.support.rig import refusal


def test_help_loads_nothing_heavy():
    code = "import sys, speller.cli as cli\ntry: cli.main(['--help'])\nfinally: print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith("False\n")


@pytest.mark.parametrize(("text", "expected"), [("0:5", slice(0, 5)), ("5:", slice(5, None)), ("-5:", slice(-5, None))])
def test_characters_are_a_python_slice(text, expected):
    assert parse(["replay", "f", "--characters", text, "--model", "m"]).characters == expected


def test_json_goes_before_or_after_the_command():
    assert parse(["--json", "check"]).json
    assert parse(["check", "--json"]).json
    assert not parse(["check"]).json


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("type --user nobody --config frozen.toml", "Run `speller calibrate --user nobody` first"),
        ("calibrate --sentence caf€", "The keyboard has no '€'"),
        ("calibrate --more", "no calibration to add to"),
        ("demo --text ¿", "The keyboard has no '¿'"),
        ("inspect absent.xdf", "absent.xdf"),
        ("inspect absent.xdf --config absent.toml", "absent.toml"),
        ("replay f --model junk", "junk"),
        ("replay f --model m --characters 5", "Write it like 0:5"),
        ("fit f -o junk", "will not be overwritten"),
        ("type --decoder tcp://0.0.0.0:5557", "speller keys"),
        ("simulate --fault gremlins", "Choose from"),
        ("report", "no typing run yet"),
    ],
)
def test_a_mistake_gets_a_plain_line_or_two(tmp_path, arguments, message):
    (tmp_path / "junk").write_text("not a model")
    (tmp_path / "frozen.toml").write_text("learning.enabled = false")
    assert message in refusal(*arguments.split(), cwd=tmp_path)
