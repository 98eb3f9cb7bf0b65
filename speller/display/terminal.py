"""A `Display` for a machine with no screen: the same timing, with the changes told on standard error."""

import select
import sys
import time

import pylsl

from speller.display.view import Activity, KeyboardView, MessageView, View


class Terminal:
    # At 64 frames a second the paper's timing needs no rounding.
    frame_s = 1 / 64

    def __init__(self) -> None:
        self._told: tuple[str, ...] = ()

    def run(self, activity: Activity) -> None:
        view = None
        while not activity.finished:
            deadline = activity.tick(pylsl.local_clock())
            if activity.view is not view:
                view = activity.view
                activity.shown(pylsl.local_clock())
                self._tell(view)
            wait = 0.0 if activity.finished else max(0.0, deadline - pylsl.local_clock())
            if activity.wake_fd is None:
                time.sleep(wait)
            else:
                select.select([activity.wake_fd], [], [], wait)

    def copy(self, text: str) -> None:
        """There is no clipboard without a screen."""

    def close(self) -> None:
        pass

    def _tell(self, view: View) -> None:
        lines: tuple[str, ...]
        if isinstance(view, KeyboardView):
            badge = f"[{view.badge}] " if view.badge else ""
            lines = (view.warning, view.notice or f"{badge}{view.text}_   {view.status}")
        elif isinstance(view, MessageView):
            lines = (view.title, *view.lines)
        else:
            lines = (view.title, *view.problems)
        if not isinstance(view, MessageView) and view.banner:
            lines += (f"Calling the carer. {view.banner.text}",)
        for line in lines:
            if line and line not in self._told:
                print(line, file=sys.stderr, flush=True)
        self._told = lines
