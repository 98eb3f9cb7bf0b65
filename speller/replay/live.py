"""Replay through the real thing: EEG and markers over LSL, the decoder process, and the keyboard on show."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pylsl
from msgspec import structs

from decoder.errors import SpellerError
from decoder.lsl.eeg_outlet import open_eeg_outlet
from decoder.lsl.marker_outlet import lsl_stamp
from decoder.markers import End, Flash, Stamped, Trial
from decoder.messages import Selection
from decoder.trials import shown_timing
from speller.display.view import CarerKey, KeyboardView
from speller.replay.playback import Playback, result_of
from speller.session.link import DecoderLink
from speller.text.keys import caption, symbol

_STEP_S = 0.008
# However fast the replay, EEG stays within this many seconds of what the decoder is known to have dealt with.
_AHEAD_S = 12.0
_PATIENCE_S = 60.0
_CLOSING_S = 1.5


class LiveReplay:
    """An `Activity`. `stream_id` is the source id that the decoder was told to look for."""

    def __init__(self, playbacks: Sequence[Playback], link: DecoderLink, stream_id: str, speed: float) -> None:
        self.finished = False
        self._playbacks, self._link, self._stream_id, self._speed = playbacks, link, stream_id, speed
        self._file = -1
        self._outlet: pylsl.StreamOutlet | None = None
        # The decoder's identity before and after it met the present file's stream.
        self._earlier_decoder: str | None = None
        self._decoder: str | None = None
        self._unconfirmed: deque[tuple[int, int]] = deque()
        self._waiting_from: int | None = None
        self._owed = 0.0
        self._ticked = self._moved = pylsl.local_clock()
        self._paused = False
        self._dark_at = 0.0
        trials = [character.trial for playback in playbacks for character in playback.characters]
        targets = [symbol(trial.keys[trial.target]) for trial in trials if trial.target is not None]
        self._goal = "".join(targets) if len(targets) == len(trials) else ""
        self.view = KeyboardView(trials[0].keys, trials[0].columns, goal=self._goal, badge="REPLAY")
        self._next_file()

    @property
    def wake_fd(self) -> int:
        return self._link.fileno()

    def press(self, key: CarerKey) -> None:
        self.finished = key == "quit"
        if key != "other":
            self._paused = key == "pause" and not self._paused

    def shown(self, time: float) -> None:
        pass

    def tick(self, now: float) -> float:
        playback = self._playbacks[self._file]
        elapsed, self._ticked = now - self._ticked, now
        for event in self._link.poll(now):
            if isinstance(event, Selection):
                self._take(playback, event)
        if self._paused:
            notice = "Paused. Press P to go on."
        else:
            notice = "" if self._connected(now) else "Starting the decoder."
        self._show(notice=notice)
        if self._paused:
            self._moved = now
        elif playback.over and self._file + 1 == len(self._playbacks):
            self.finished = self.finished or now > self._moved + _CLOSING_S
        elif playback.over:
            self._next_file()
        elif not notice:
            self._stream(playback, elapsed, now)
        if now - self._moved > _PATIENCE_S:
            raise SpellerError(f"The decoder did not answer. {self._link.problem(now) or 'Replay without --live.'}")
        return now + _STEP_S

    def _next_file(self) -> None:
        self._file += 1
        self._earlier_decoder, self._decoder, self._outlet = self._decoder, None, None
        self._unconfirmed.clear()
        recording = self._playbacks[self._file].recording
        # A new name makes the decoder start afresh, as offline replay does for each file.
        source = replace(recording.source, name=f"Replay {self._file + 1}")
        double = np.result_type(recording.samples, np.float32) == np.float64
        self._outlet = open_eeg_outlet(source, "Replay", self._stream_id, double=double)
        self._show(status=f"Replaying {recording.name}")

    def _connected(self, now: float) -> bool:
        status = self._link.status
        if self._decoder and (status is None or status.decoder != self._decoder):
            raise SpellerError("The decoder stopped in the middle of the replay. Run it again.")
        if not self._decoder and status and status.decoder != self._earlier_decoder and not self._link.problem(now):
            self._decoder = status.decoder
        return self._decoder is not None

    def _stream(self, playback: Playback, elapsed: float, now: float) -> None:
        assert self._outlet is not None
        sfreq = playback.recording.source.sfreq
        self._owed = min(self._owed + elapsed * self._speed * sfreq, 2 * sfreq)
        if (count := min(int(self._owed), self._room(playback))) > 0 and not playback.eeg_over:
            samples, stamps = playback.next_eeg(count)
            self._outlet.push_chunk(samples, [lsl_stamp(stamp) for stamp in stamps.tolist()])
            self._owed -= count
            self._moved = now
        if playback.time >= self._dark_at:
            self._show(lit=frozenset())
        for stamped in playback.due_markers():
            self._send(playback, stamped)

    def _room(self, playback: Playback) -> int:
        """How many more samples may go before the decoder has to catch up."""
        confirmed = self._link.status.marker_n if self._link.status else None
        while self._unconfirmed and confirmed is not None and self._unconfirmed[0][0] <= confirmed:
            self._unconfirmed.popleft()
        self._waiting_from = (self._waiting_from or playback.position) if playback.waiting else None
        oldest = min(self._unconfirmed[0][1] if self._unconfirmed else np.inf, self._waiting_from or playback.position)
        return int(oldest + _AHEAD_S * playback.recording.source.sfreq - playback.position)

    def _send(self, playback: Playback, stamped: Stamped) -> None:
        time, marker = stamped
        assert isinstance(marker, Trial | Flash | End)
        fields = {name: value for name, value in structs.asdict(marker).items() if name not in ("run", "n")}
        self._link.markers.send(type(marker), time, **fields)
        self._unconfirmed.append((self._link.markers.newest, playback.position))
        if isinstance(marker, Trial):
            cue = playback.characters[marker.trial - playback.first_trial].trial.target
            place = marker.trial if self._goal else None
            self._show(keys=marker.keys, columns=marker.columns, cue=cue, goal_position=place)
        elif isinstance(marker, Flash) and marker.trial - playback.first_trial not in playback.selections:
            timing = shown_timing(playback.recording.markers)
            self._dark_at = time + (timing.on_ms / 1000 if timing else 0.05)
            self._show(lit=frozenset(marker.keys), cue=None, chosen=None)

    def _take(self, playback: Playback, selection: Selection) -> None:
        playback.take(selection)
        if playback.selections.get(selection.trial - playback.first_trial) is selection:
            what = "Nothing" if selection.key is None else caption(selection.key)
            how = f"{selection.confidence:.0%} sure after {selection.flashes} flashes"
            self._show(
                text=result_of(self._playbacks).typed,
                chosen=selection.index,
                lit=frozenset(),
                status=f"{playback.recording.name}: {what}, {how}",
            )

    def _show(self, **changes: object) -> None:
        if any(getattr(self.view, name) != value for name, value in changes.items()):
            self.view = replace(self.view, **changes)  # type: ignore[arg-type]
