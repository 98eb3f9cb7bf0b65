"""Windows and macOS are emulated: their files are made on this system, and a script stands in for PowerShell."""

import configparser
import os
import plistlib
import shutil
import subprocess
import sys

import pytest
from PIL import Image

from decoder.errors import SpellerError
from speller.start.shortcut import make_shortcut
from tests.support.programs import install_program, wait_until
from tests.support.rig import speller_json

FLAGS = ["--config", '/Zoë\'s 100% "new" $HOME\\`files`/config.toml']
ARGUMENTS = ["-P", "-m", "speller", "start", *FLAGS]


@pytest.fixture
def heard(tmp_path, monkeypatch):
    """A desktop, and a Python that only writes its arguments to the file that is returned."""
    (tmp_path / "Desktop").mkdir()
    (programs := tmp_path / "my programs").mkdir()
    part, whole = tmp_path / "part", tmp_path / "heard"
    install_program(programs, "python", f"printf '%s\\n' \"$@\" > '{part}'; mv '{part}' '{whole}'")
    monkeypatch.setattr(sys, "executable", str(programs / "python"))
    monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_DESKTOP_DIR", "DBUS_SESSION_BUS_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "heard"


def test_linux_gets_an_icon_on_the_desktop_and_in_the_menu(heard, tmp_path, home):
    make_shortcut([], home, "linux")
    desktop, menu = make_shortcut(FLAGS, home, "linux")
    assert (desktop.parent, menu.parent) == (tmp_path / "Desktop", tmp_path / ".local/share/applications")
    assert os.access(desktop, os.X_OK)
    entry = configparser.RawConfigParser()
    entry.read(desktop, "utf-8")
    assert entry["Desktop Entry"]["Terminal"] == "false"
    assert Image.open(entry["Desktop Entry"]["Icon"]).format == "PNG"


@pytest.mark.skipif(not shutil.which("gio"), reason="GLib's gio is not installed")
def test_the_desktops_own_launcher_passes_on_any_path_whole(heard, home):
    subprocess.run(["gio", "launch", make_shortcut(FLAGS, home, "linux")[0]], check=True)
    wait_until(heard.exists)
    assert heard.read_text().splitlines() == ARGUMENTS


def test_macos_gets_an_application(heard, home):
    (bundle,) = make_shortcut(FLAGS, home, "darwin")
    description = plistlib.loads((bundle / "Contents/Info.plist").read_bytes())
    subprocess.run([bundle / "Contents/MacOS" / description["CFBundleExecutable"]], check=True)
    assert heard.read_text().splitlines() == ARGUMENTS
    assert Image.open(bundle / "Contents/Resources" / description["CFBundleIconFile"]).format == "ICNS"


def test_windows_gets_a_link_to_the_python_that_has_no_console(heard, tmp_path, home):
    programs = tmp_path / "my programs"
    (programs / "pythonw.exe").touch()
    told = '"$SPELLER_PROGRAM" "$SPELLER_ARGUMENTS" "$SPELLER_ICON"'
    install_program(programs, "powershell", f"printf '%s\\n' {told} > '{heard}'; printf 'Zoë/Speller.lnk\\r\\n'")
    (link,) = make_shortcut(["--config", r"D:\my files\config.toml"], home, "win32")
    program, arguments, icon = heard.read_text().splitlines()
    assert (str(link), program) == ("Zoë/Speller.lnk", str(programs / "pythonw.exe"))
    assert arguments == r'-P -m speller start --config "D:\my files\config.toml"'
    assert Image.open(icon).format == "ICO"

    install_program(programs, "powershell", "echo Access denied >&2; exit 1")
    with pytest.raises(SpellerError, match=r"(?s)Access denied.*New > Shortcut.*pythonw"):
        make_shortcut([], home, "win32")


@pytest.mark.parametrize(("text", "tied"), [("flash.pause_s = 3.5", False), ("flash.pause_s = 2", True)])
def test_the_icon_keeps_the_current_folders_settings_only_if_they_change_something(tmp_path, monkeypatch, text, tied):
    given = []
    monkeypatch.setattr("speller.start.shortcut.make_shortcut", lambda flags, home: given.extend(flags) or [])
    (tmp_path / "config.toml").write_text(text)
    speller_json("shortcut", cwd=tmp_path)
    assert ("--config" in given) == tied
