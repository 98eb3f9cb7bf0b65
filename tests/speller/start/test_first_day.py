"""The whole program on a real X server, moved only by the mouse."""

import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.support.desktop import ROOT, Desktop
from tests.support.programs import install_program
from tests.support.rig import CLEAR
from tests.support.xvfb import xvfb_environment

# `speller simulate`, with a typist who selects Speak once the text is there, and touches a file at each flash.
TYPIST = """
import pathlib, sys
from speller.cli import main
from speller.simulation import amplifier, brain
from speller.text.keys import SPEAK

typing, see_flash = amplifier.wanted_key, brain.Brain.see_flash
amplifier.wanted_key = lambda keys, text, goal: keys.index(SPEAK) if text.strip() == goal else typing(keys, text, goal)
brain.Brain.see_flash = lambda *given, **named: (see_flash(*given, **named), pathlib.Path(sys.argv[1]).touch())
main(sys.argv[2:])
"""
# Only so that the test is quick. Nothing here names the amplifier or the person.
QUICKLY = """
flash = { off_ms = 62.5, pause_s = 0.3 }
screen.check_s = 0
keyboard.reading_s = 0
language.neural = false
network.address = "tcp://127.0.0.1:*"
"""
QUIT = (1220, 698)


@pytest.mark.waits(seconds=45)
@pytest.mark.skipif(not shutil.which("xdotool"), reason="xdotool is not installed")
def test_a_new_person_clicks_through_to_a_spoken_sentence_and_the_next_launch_needs_no_click(tmp_path, rig):
    said, flashed, config, lsl = (tmp_path / name for name in ("said", "flashed", "quick.toml", "lsl.cfg"))
    said.touch()
    install_program(tmp_path, "espeak-ng", f"cat >> '{said}'; echo >> '{said}'")
    config.write_text(QUICKLY)
    with xvfb_environment() as environment, ExitStack() as stack:
        # A session of its own keeps other tests' streams out of the list.
        lsl.write_text(Path(environment["LSLAPICFG"]).read_text().replace("[lab]", f"[lab]\nSessionID = {rig.name}"))
        environment |= {"LSLAPICFG": str(lsl), "PATH": f"{tmp_path}:{environment['PATH']}"}
        simulate = [sys.executable, "-c", TYPIST, flashed, "simulate", "--text", "I CAN", "--response", str(CLEAR)]
        stack.callback(stack.enter_context(subprocess.Popen(simulate, env=environment, cwd=ROOT)).kill)

        carer = stack.enter_context(closing(Desktop(environment, tmp_path, "--config", config)))
        for button in ("Add a person", "J", "o", "Done"):
            carer.click(button)
        carer.sees("seizures")
        for button in ("I understand", "English", "SimulatedTypist", "Lead 2: Cz", "Continue", "Hear the voice"):
            carer.click(button)
        carer.wait_for(lambda _: "this is how i will sound" in said.read_text())
        for button in ("Continue", "Start typing"):
            carer.click(button)
        carer.wait_for(lambda _: "count each time it lights up" in said.read_text())
        assert not flashed.exists()
        carer.click_at(640, 360)
        carer.wait_for(lambda _: "i can" in map(str.strip, said.read_text().splitlines()))
        carer.click_at(*QUIT)
        carer.click("Close")
        assert carer.process.wait(60) == 0

        flashed.unlink()
        next_day = stack.enter_context(closing(Desktop(environment, tmp_path, "--config", config)))
        next_day.wait_for(lambda _: flashed.exists())
        assert said.read_text().count("how to type") == 1
