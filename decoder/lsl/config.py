"""Configuring liblsl, which reads its settings once per process, on first use."""

import os
import re
from pathlib import Path

import pylsl

from decoder.files.text import read_text

_LOOPBACK = Path(__file__).with_name("loopback.txt")


def configure_lsl(discovery: str = "machine") -> None:
    """Look for streams on this machine or on the whole network. A lab's own lsl_api.cfg wins over either."""
    places = (
        os.environ.get("LSLAPICFG", ""),
        "lsl_api.cfg",
        os.path.expanduser("~/lsl_api/lsl_api.cfg"),
        "/etc/lsl_api/lsl_api.cfg",
        _LOOPBACK if discovery == "machine" else "",
    )
    content = next((read_text(Path(place)) for place in places if os.path.isfile(place)), "")
    # Left alone, liblsl's log buries the messages that are meant for the carer.
    if not re.search(r"^\s*\[log\]", content, re.MULTILINE):
        content += "\n[log]\nlevel = -3\n"
    pylsl.set_config_content(content)
