import sys

import pytest

from speller.cli import main, starting
from speller.start.supervisor import supervise
from tests.support.programs import install_program, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the crashes are POSIX signals")


@pytest.mark.parametrize(
    ("script", "code", "runs"),
    [
        ("exit 1", 1, 1),
        ("kill -TERM $$", -15, 1),
        ("[ $(wc -l < runs) -gt 1 ] || kill -KILL $$", 0, 2),
        ("kill -KILL $$", None, 3),
    ],
)
def test_only_a_crash_starts_the_window_again_and_not_for_ever(tmp_path, monkeypatch, script, code, runs):
    monkeypatch.chdir(tmp_path)
    assert supervise(["sh", "-c", f"echo >> runs; {script}"]) == code
    assert (tmp_path / "runs").read_text().count("\n") == runs


def test_a_window_that_keeps_crashing_calls_the_carer(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    said = tmp_path / "said"
    install_program(tmp_path, "espeak-ng", f"cat >> '{said}'")
    install_program(tmp_path, "python", "kill -KILL $$")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setattr(starting, "display_problem", lambda: None)
    monkeypatch.setattr(starting, "_announce", lambda _: wait_until(lambda: said.exists() and said.read_text()))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert main(["start"]) == 1
    assert "needs attention" in said.read_text()
    assert "keeps crashing" in capsys.readouterr().err
