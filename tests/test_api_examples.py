"""The examples in docs/api.md run in order, and each `print` shows what the comment beside it says."""

import re
import shutil
from pathlib import Path

from decoder.markers import FlashTiming
from decoder.recordings.export import export_recording
from speller.simulation.amplifier import Simulation
from speller.simulation.recording import simulate_copy_spelling

ROOT = Path(__file__).parents[1]
KEYS = tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")


def test_the_examples_print_what_they_say(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("typing.xdf", "transcript.jsonl"):
        shutil.copy(ROOT / "tests" / "fixtures" / "v1" / name, name)
    timing = FlashTiming(on_ms=62.5, off_ms=125.0, pause_ms=1000.0)
    water = simulate_copy_spelling(Simulation(), KEYS, [KEYS.index(letter) for letter in "WATER"], 10, timing)
    export_recording(water, Path("water.fif"))

    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert examples
    namespace = {}
    for example in examples:
        promised = re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE)
        assert promised, example
        exec(compile(example, "docs/api.md", "exec"), namespace)
        assert [line.strip() for line in capsys.readouterr().out.splitlines()] == promised
