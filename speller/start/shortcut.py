"""A desktop icon that runs `speller start` with this Python, and opens no terminal."""

import io
import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import platformdirs
from PIL import Image, ImageDraw

from decoder.errors import SpellerError
from decoder.files.private import write_atomic

_NAME = "Speller"
_PURPOSE = "Type by looking at a flashing keyboard"
_PATIENCE_S = 60
# Only Windows knows where the desktop is, since OneDrive moves it. Paths come as data, so none needs quoting.
_WINDOWS_SCRIPT = (
    "$ErrorActionPreference = 'Stop'; [Console]::OutputEncoding = [Text.Encoding]::UTF8; "
    "$path = Join-Path ([Environment]::GetFolderPath('Desktop')) ($env:SPELLER_NAME + '.lnk'); "
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($path); "
    "$link.TargetPath = $env:SPELLER_PROGRAM; $link.Arguments = $env:SPELLER_ARGUMENTS; "
    "$link.IconLocation = $env:SPELLER_ICON; $link.Description = $env:SPELLER_PURPOSE; $link.Save(); $path"
)


def make_shortcut(flags: Sequence[str], home: Path, platform: str = sys.platform) -> list[Path]:
    """Make the icon, in place of an earlier one, and return where it is. `flags` go to `speller start`.

    The icon's picture is kept in `home`, where the system wants it apart.
    """
    # Not resolved: a virtual environment's Python is a link, and its target knows nothing of the environment.
    command = [sys.executable, "-P", "-m", "speller", "start", *flags]
    if platform == "win32":
        return [_windows_link(command, home)]
    if platform == "darwin":
        return [_mac_application(command)]
    return _desktop_entries(command, home)


def icon_image(kind: str) -> bytes:
    """A keyboard with one column lit, as "PNG", "ICO" or "ICNS"."""
    image = Image.new("RGBA", (512, 512))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((16, 16, 496, 496), 96, "#161b24")
    for row in range(3):
        for column in range(3):
            left, top = 76 + 128 * column, 76 + 128 * row
            lit = "#f4f6fa" if row == 1 else "#6cb4ff"
            pen.rounded_rectangle((left, top, left + 104, top + 104), 22, lit if column == 1 else "#3a4455")
    file = io.BytesIO()
    image.save(file, kind)
    return file.getvalue()


def _desktop_entries(command: list[str], home: Path) -> list[Path]:
    """One in the applications menu, and one on the desktop if there is one."""
    icon = home / "icon.png"
    write_atomic(icon, icon_image("PNG"), replace=True)
    fields = {
        "Type": "Application",
        "Name": _NAME,
        "Comment": _PURPOSE,
        "Exec": " ".join(map(_exec_argument, command)),
        "Icon": str(icon),
        "Terminal": "false",
        "Categories": "Utility;Accessibility;",
    }
    # Every value has its backslashes doubled, on top of the quoting in Exec.
    lines = [f"{key}={value}".replace("\\", "\\\\") for key, value in fields.items()]
    menu, desktop = platformdirs.user_data_path() / "applications", platformdirs.user_desktop_path()
    entries = [folder / "speller.desktop" for folder in ([desktop, menu] if desktop.is_dir() else [menu])]
    for entry in entries:
        _write_program(entry, "\n".join(["[Desktop Entry]", *lines, ""]))
    if desktop.is_dir() and shutil.which("gio"):
        # GNOME will not start an icon until it is trusted. Other desktops have no such mark, and refuse it.
        with suppress(OSError, subprocess.TimeoutExpired):
            trust = ["gio", "set", str(entries[0]), "metadata::trusted", "true"]
            subprocess.run(trust, capture_output=True, timeout=_PATIENCE_S)
    return entries


def _exec_argument(argument: str) -> str:
    """Quoted as the Desktop Entry Specification asks, which is not as a shell would."""
    escaped = re.sub(r'["`$\\]', r"\\\g<0>", argument).replace("%", "%%")
    return f'"{escaped}"'


def _mac_application(command: list[str]) -> Path:
    """A bundle, since a bare script would open Terminal."""
    bundle = Path.home() / "Desktop" / f"{_NAME}.app"
    contents = bundle / "Contents"
    description = {
        "CFBundleName": _NAME,
        "CFBundleIdentifier": "org.glass-speller.start",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": "speller",
        "CFBundleIconFile": "speller.icns",
        "NSHighResolutionCapable": True,
        # Without this, macOS ends a program that looks for a Bluetooth headset.
        "NSBluetoothAlwaysUsageDescription": "The speller reads the EEG headset.",
    }
    write_atomic(contents / "Info.plist", plistlib.dumps(description), replace=True)
    write_atomic(contents / "Resources" / "speller.icns", icon_image("ICNS"), replace=True)
    _write_program(contents / "MacOS" / "speller", f"#!/bin/sh\nexec {shlex.join(command)}\n")
    return bundle


def _windows_link(command: list[str], home: Path) -> Path:
    without_console = Path(command[0]).with_name("pythonw.exe")
    if not without_console.exists():
        raise SpellerError(f"There is no {without_console}. Install Python from python.org, and set up again.")
    icon = home / "icon.ico"
    write_atomic(icon, icon_image("ICO"), replace=True)
    values = {
        "SPELLER_NAME": _NAME,
        "SPELLER_PURPOSE": _PURPOSE,
        "SPELLER_PROGRAM": str(without_console),
        "SPELLER_ARGUMENTS": subprocess.list2cmdline(command[1:]),
        "SPELLER_ICON": str(icon),
    }
    powershell = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_SCRIPT]
    try:
        made = subprocess.run(powershell, env=os.environ | values, capture_output=True, timeout=_PATIENCE_S)
        if made.returncode == 0:
            return Path(made.stdout.decode("utf-8-sig", "replace").strip())
        reason = made.stderr.decode(errors="replace").strip().partition("\n")[0].strip()
    except (OSError, subprocess.TimeoutExpired):
        reason = "PowerShell did not run"
    target = subprocess.list2cmdline([str(without_console), *command[1:]])
    raise SpellerError(f"The icon could not be made ({reason}).\nOn the desktop, choose New > Shortcut, for: {target}")


def _write_program(path: Path, text: str) -> None:
    write_atomic(path, os.fsencode(text), replace=True)
    path.chmod(0o700)
