"""A carer at a real screen: `speller start` runs as a process of its own, and xdotool moves the mouse.

Run as a module, this is that process, with no supervisor. It adds only a file that says what the window shows.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]


class Desktop:
    def __init__(self, environment, folder, *flags):
        self._environment = environment
        self._sight = folder / f"sight-{time.monotonic_ns()}.json"
        command = [sys.executable, "-m", __name__, self._sight, "start", "--window", *flags]
        self.process = subprocess.Popen(command, env=environment, cwd=ROOT)

    def sight(self):
        """`buttons` has the place on the screen of each that can be pressed, and `texts` all else that is written."""
        assert self.process.poll() is None, "the program has ended"
        return json.loads(self._sight.read_text()) if self._sight.exists() else {"buttons": {}, "texts": []}

    def wait_for(self, condition):
        deadline = time.monotonic() + 180
        while not (result := condition(sight := self.sight())):
            assert time.monotonic() < deadline, sight
            time.sleep(0.05)
        return result

    def sees(self, words):
        self.wait_for(lambda sight: any(words in text for text in sight["texts"]))

    def click(self, button):
        self.click_at(*self.wait_for(lambda sight: sight["buttons"].get(button)))

    def click_at(self, x, y):
        subprocess.run(["xdotool", "mousemove", str(x), str(y), "click", "1"], env=self._environment, check=True)

    def close(self):
        self.process.kill()
        self.process.wait()


def _look(path):
    from PyQt5.QtWidgets import QAbstractButton, QApplication, QWidget

    from speller.start.window import StartWindow

    sight = {"buttons": {}, "texts": []}
    for window in QApplication.topLevelWidgets():
        if isinstance(window, StartWindow) and window.isVisible() and window.takes_clicks:
            for widget in filter(QWidget.isVisible, window.page.findChildren(QWidget)):
                centre = widget.mapToGlobal(widget.rect().center()) * widget.devicePixelRatioF()
                if not isinstance(widget, QAbstractButton):
                    sight["texts"].append(widget.accessibleName())
                elif widget.isEnabled():
                    sight["buttons"][widget.accessibleName()] = (centre.x(), centre.y())
    Path(f"{path}.part").write_text(json.dumps(sight))
    os.replace(f"{path}.part", path)


if __name__ == "__main__":
    from PyQt5.QtCore import QTimer

    from speller.cli import main
    from speller.ui.application import application

    eyes = QTimer(application())
    eyes.timeout.connect(lambda: _look(sys.argv[1]))
    eyes.start(100)
    sys.exit(main(sys.argv[2:]))
