"""`speller check`, `timing` and `keys`."""

import tempfile
from argparse import Namespace
from contextlib import closing
from dataclasses import asdict

import numpy as np
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.live.network import make_keys
from decoder.lsl.streams import is_signal, list_streams
from decoder.markers import Flash
from decoder.recordings import read_recording
from decoder.settings import KeyboardSettings, Settings
from decoder.signal.channels import find_channels
from decoder.signal.photodiode import measure_delay
from speller.cli.common import Reply
from speller.home import save_display_delay
from speller.keyboard.layouts import load_layout
from speller.runs.station import open_station, prepare_network
from speller.session.copying import CopyTask
from speller.session.signal_check import WINDOW_S, SignalMonitor

_TIMING_SEQUENCES = 8


def check(arguments: Namespace, settings: Settings) -> Reply:
    prepare_network(settings)
    if not arguments.stream and not settings.amplifier.board:
        return _list_streams()
    with closing(SignalMonitor(settings.amplifier)) as monitor:
        monitor.wait_for(WINDOW_S, 0.0)
        source, verdict, declared = monitor.source, monitor.judge(), monitor.inlet.declared_sfreq
        problems = [*verdict.problems, *filter(None, [monitor.inlet.warning])]
    if all(label.isdecimal() for label in source.channels):
        problems.append("The channels have no labels, so they are numbered. Name them in [amplifier] labels.")
    data = {
        "stream": source.name,
        "sfreq": declared or source.sfreq,
        "measured_sfreq": verdict.measured_sfreq,
        "loss": verdict.loss,
        "units": verdict.units,
        "channels": verdict.usable,
        "electrodes": [asdict(channel) for channel in verdict.channels],
        "problems": problems,
        "fit_to_calibrate": verdict.fit_to_calibrate,
    }
    rates = f"{declared:g} Hz declared, {verdict.measured_sfreq:.1f} measured, {verdict.loss:.1%} lost"
    width = max(map(len, source.channels))
    rows = [
        f"  {one.label:{width}}  {one.grade:6}  {one.state:9}  {one.rms:5.1f} µV  {one.advice}".rstrip()
        for one in verdict.channels
    ]
    if settings.amplifier.board and not settings.amplifier.labels:
        rows.append("These labels are the maker's. If the electrodes are elsewhere, say where in [amplifier] labels.")
    ending = "Ready to calibrate." if verdict.fit_to_calibrate else "Not fit to calibrate on."
    return Reply(data, [f"{source.name}: {rates}, in {verdict.units}", *rows, *problems, ending])


def _list_streams() -> Reply:
    found = list_streams()
    streams = [
        {
            "name": info.name(),
            "type": info.type(),
            "n_channels": info.channel_count(),
            "sfreq": info.nominal_srate(),
            "source_id": info.source_id(),
            "host": info.hostname(),
        }
        for info in found
    ]
    row = "{name}: type {type}, {n_channels} channels at {sfreq:g} Hz, id {source_id}, on {host}"
    advice = "No amplifier was found. Switch it on and start its LSL program, or name a headset with --board."
    if any(map(is_signal, found)):
        advice = "`speller check --stream NAME` judges one channel by channel."
    return Reply({"streams": streams}, [*(row.format(**stream) for stream in streams), advice])


def timing(arguments: Namespace, settings: Settings) -> Reply:
    """Uses the real keyboard and recording path, so that the delay is the one that typing meets."""
    prepare_network(settings)
    with closing(SignalMonitor(settings.amplifier)) as monitor:
        source = monitor.source
    if (column := find_channels([arguments.channel], source.channels)[0]) is None:
        raise SpellerError(
            f"{source.name} has no channel {arguments.channel}. Give --channel one of: {', '.join(source.channels)}."
        )
    settings = replace(settings, screen=replace(settings.screen, photodiode=True))
    task = CopyTask(load_layout(KeyboardSettings(layout="plain")), "A", _TIMING_SEQUENCES)
    with tempfile.TemporaryDirectory() as folder, open_station(settings, headless=arguments.headless) as station:
        run = station.run(task, station.timing(), Job(settings=settings, recordings=folder))
        if not task.done or not run.recordings:
            raise SpellerError("The measurement was cut short, and nothing was stored. Run it again.")
        recording = read_recording(run.recordings[-1])
    flashes = np.array([time for time, marker in recording.markers if isinstance(marker, Flash)])
    delay = measure_delay(recording.samples[:, column], recording.stamps, source.sfreq, flashes)
    path = save_display_delay(settings, delay.delay_ms, delay.jitter_ms)
    return Reply(
        asdict(delay) | {"late_flashes": run.counts["late_flashes"], "stored": str(path)},
        [
            f"Light follows the marker by {delay.delay_ms:.1f} ms, with {delay.jitter_ms:.1f} ms of jitter "
            f"({delay.matched} of {delay.flashes} flashes seen, {run.counts['late_flashes']} late).",
            f"Stored in {path}. Calibrations from now on allow for it.",
        ],
    )


def keys(arguments: Namespace, settings: Settings) -> Reply:
    files = make_keys(arguments.directory)
    return Reply(
        {"files": list(map(str, files))},
        [
            f"Wrote {', '.join(path.name for path in files)} in {arguments.directory}.",
            "Give each computer both .key files and its own .key_secret, and set [network] keys to their folder.",
        ],
    )
