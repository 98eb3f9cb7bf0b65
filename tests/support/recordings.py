"""Model-written recordings in other programs' formats, and ways to look at what a reader made of them."""

import io
import struct
from dataclasses import dataclass

import edfio
import h5py
import numpy as np
import scipy.io
from hypothesis import strategies as st

from decoder.errors import SpellerError
from decoder.markers import End, Flash, Hello, Trial, decode_marker, encode_marker
from decoder.recordings import read_recording

KEYS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"


def spelt(recording):
    return "".join("~" if trial.target is None else trial.keys[trial.target] for trial in recording.trials)


def lit_keys(recording):
    return [marker.keys for _, marker in recording.markers if isinstance(marker, Flash)]


def flash_times(recording):
    return np.array([time for time, marker in recording.markers if isinstance(marker, Flash)])


def at_flashes(recording):
    """The first channel at each flash. `Spelling` puts a spike there, so this checks alignment."""
    return recording.samples[np.searchsorted(recording.stamps, flash_times(recording) - 1e-6), 0]


def grid_lines(n_rows, n_columns, *, rows_first):
    grid = np.arange(n_rows * n_columns).reshape(n_rows, n_columns)
    rows, columns = [tuple(row) for row in grid.tolist()], [tuple(column) for column in grid.T.tolist()]
    return rows + columns if rows_first else columns + rows


@dataclass
class Spelling:
    """A copy-spelling run as states with a value at every sample. Code c lights `groups[c - 1]`."""

    targets: list
    groups: list
    sequences: int = 2
    n_channels: int = 3
    lead: int = 200
    pause: int = 400
    step: int = 32
    on: int = 16

    def __post_init__(self):
        rng = np.random.default_rng(0)
        per_character = self.sequences * len(self.groups)
        length = per_character * self.step + self.pause
        n_samples = self.lead + len(self.targets) * length
        self.starts = self.lead + length * np.arange(len(self.targets))
        self.onsets = (self.starts[:, None] + self.step * np.arange(per_character)).ravel()
        order = [rng.permutation(len(self.groups)) for _ in range(self.sequences * len(self.targets))]
        self.flash_codes = np.concatenate(order) + 1
        self.lit = [self.groups[code - 1] for code in self.flash_codes]
        self.flash_targets = np.repeat(self.targets, per_character)
        self.codes, self.flags, self.phase = np.zeros((3, n_samples), dtype=int)
        for onset, code, keys, target in zip(self.onsets, self.flash_codes, self.lit, self.flash_targets, strict=True):
            self.codes[onset : onset + self.on] = code
            self.flags[onset : onset + self.on] = target in keys
            self.phase[onset : onset + self.step] = 2
        self.signal = rng.integers(-20, 20, (n_samples, self.n_channels)).astype(float)
        self.signal[self.onsets, 0] = 100


def spelling(text, *, rows_first, **options):
    return Spelling([KEYS.index(letter) for letter in text], grid_lines(6, 6, rows_first=rows_first), **options)


def bci2000_file(run, parameters, *, sample_type="int16", first_line="BCI2000V= 1.1", states=None):
    states = {"StimulusCode": run.codes, "StimulusType": run.flags, "PhaseInSequence": run.phase} | (states or {})
    # Eleven bits each from bit 3, so that every state straddles bytes.
    bits = [np.zeros((len(run.codes), 3)), *((values[:, None] >> np.arange(11)) & 1 for values in states.values())]
    vectors = np.packbits(np.hstack(bits).astype(bool), axis=1, bitorder="little")
    lines = ["[ State Vector Definition ]"]
    lines += [f"{name} 11 0 {(3 + 11 * n) // 8} {(3 + 11 * n) % 8}" for n, name in enumerate(states)]
    lines += ["[ Parameter Definition ]"]
    for name, value in parameters.items():
        kind = "matrix" if "Definition" in name else "list" if " " in str(value) else "string"
        lines.append(f"Some:Section {kind} {name}= {value} // about it")
    rest = "\r\n".join(["", *lines, "", ""]).encode("latin-1")
    sizes = f"SourceCh= {run.n_channels} StatevectorLen= {vectors.shape[1]}"
    sizes += f" DataFormat= {sample_type}" if first_line else ""
    start = f"{first_line} HeaderLen= ".lstrip()
    header = f"{start}{len(start) + 7 + len(sizes) + len(rest):6} {sizes}".encode() + rest
    return header + np.hstack([run.signal.astype(sample_type).view("u1"), vectors]).tobytes()


def bci2000_parameters(labels=KEYS, n_rows=6, n_columns=6, **more):
    definitions = " ".join(f"{label} {label} 1 % %" for label in labels)
    return {
        "SamplingRate": "256Hz",
        "NumMatrixColumns": f"1 {n_columns}",
        "NumMatrixRows": f"1 {n_rows}",
        "TargetDefinitions": f"{len(labels)} {{ Display Enter Display%20Size Icon Sound }} {definitions}",
    } | more


def edf_file(channels, record_s=None):
    signals = [
        edfio.EdfSignal(
            np.asarray(values, float), 256, label=label, physical_dimension="uV", physical_range=(-32768, 32767)
        )
        for label, values in channels.items()
    ]
    file = io.BytesIO()
    edfio.Edf(signals, data_record_duration=record_s or 8 / 256).write(file)
    return file.getvalue()


def mat_file(variables, *, compress=True):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=compress)
    return file.getvalue()


def mat73_file(variables):
    """As MATLAB saves with -v7.3: HDF5 after a 512-byte header, with axes reversed and cells as references."""

    def store(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, item in value.items():
                store(node, field, item)
        elif isinstance(value, str):
            node, kind = group.create_dataset(name, data=np.array([[ord(each)] for each in value], "u2")), "char"
        elif np.asarray(value).dtype == object:
            cells = group.file.require_group("#refs#")
            references = [[store(cells, str(len(cells)), item).ref] for item in value]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T.astype(float)), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            store(root, name, value)
    return (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM").ljust(512, b"\0") + file.getvalue()[512:]


def xdf_chunk(tag, content):
    return struct.pack("<BQH", 8, len(content) + 2, tag) + content


def xdf_stream(number, name, kind, values, stamps, *, sfreq=0, offset=0.0, clock_at=None):
    """A stream as LabRecorder writes it. `offset` is what takes its stamps to the recorder's clock."""
    is_text = not isinstance(values, np.ndarray)
    n_channels, value_format = (1, "string") if is_text else (values.shape[1], values.dtype.name)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{n_channels}</channel_count>"
        f"<source_id>serial-{number}</source_id>"
        f"<nominal_srate>{sfreq}</nominal_srate><channel_format>{value_format}</channel_format></info>"
    )
    bodies = [struct.pack("<BI", 4, len(v.encode())) + v.encode() if is_text else v.tobytes() for v in values]
    samples = [struct.pack("<Bd", 8, stamp) + body for stamp, body in zip(stamps, bodies, strict=True)]
    key = struct.pack("<I", number)
    chunks = [xdf_chunk(2, key + header.encode())]
    for at in range(0, len(samples), 100):
        chunks.append(
            xdf_chunk(3, key + struct.pack("<BI", 4, len(samples[at : at + 100])) + b"".join(samples[at : at + 100]))
        )
    first = next(iter(stamps), 0) if clock_at is None else clock_at
    chunks += [xdf_chunk(4, key + struct.pack("<dd", first + 5 * n, offset)) for n in range(3)]
    return b"".join([*chunks, xdf_chunk(6, key + b"<info/>")])


def xdf_file(*streams):
    return b"XDF:" + xdf_chunk(1, b"<info><version>1.0</version></info>") + b"".join(streams)


def our_markers(run, *, run_id="run", start=0.0):
    """The (time, marker) pairs that our keyboard would have sent for a `Spelling`."""
    story = [(start, Hello(run=run_id, n=0))]
    for trial, flashes in enumerate(np.array_split(np.arange(len(run.onsets)), len(run.targets))):
        times = start + run.onsets[flashes] / 256
        keys = tuple(KEYS.replace("_", " "))
        story.append(
            (times[0] - 0.1, Trial(run=run_id, n=len(story), trial=trial, keys=keys, target=run.targets[trial]))
        )
        for time, flash in zip(times, flashes, strict=True):
            story.append((time, Flash(run=run_id, n=len(story), trial=trial, keys=run.lit[flash])))
        story.append((times[-1] + 0.1, End(run=run_id, n=len(story), trial=trial)))
    return story


def read_bytes_as_recording(folder, data, **options):
    """The name has no suffix, because readers must go by content."""
    path = folder / "recording"
    path.write_bytes(data)
    return read_recording(path, **options)


@st.composite
def damaged(draw, data, focus=None):
    """The bytes with a few overwritten, mostly among the first `focus`, and perhaps cut short."""
    changed = bytearray(data)
    places = st.integers(0, min(focus or len(data), len(data)) - 1) | st.integers(0, len(data) - 1)
    junk = st.binary(min_size=1, max_size=4) | st.sampled_from(
        [b"\xff" * 4, b"\0" * 4, b"9999", b"-1", b" ", b"0", b"{"]
    )
    for place, patch in draw(st.lists(st.tuples(places, junk), max_size=4)):
        changed[place : place + len(patch)] = patch
    return bytes(changed[: draw(st.none() | st.integers(0, len(data)))])


def assert_sound_or_refused(read):
    """Whatever the input, a reader gives a short refusal or a recording that the decoder can take."""
    try:
        recording = read()
    except SpellerError as error:
        refusal = str(error)
    else:
        source = recording.source
        assert recording.samples.shape == (len(recording.stamps), len(source.channels))
        assert len(source.channels) == len(source.units) == len(source.types)
        assert all(decode_marker(encode_marker(marker)) == marker for _, marker in recording.markers)
        return
    assert refusal.count("\n") <= 1
    assert len(refusal) < 600
