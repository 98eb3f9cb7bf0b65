"""A program written against release 1: its import paths, its call signatures and the fields of its types.

It imports nothing else of the project, so release 1 itself passes it. If it fails, mend the product and not this file.
"""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import calibration
from calibration.presets import Progress
from calibration.training import TrainingSet, fit_training_set, training_set
from decoder.config import load_settings
from decoder.core import Decoder, Event
from decoder.errors import SpellerError
from decoder.filtering import Preprocessing
from decoder.markers import End, Flash, FlashTiming, Hello, Marker, Stamped, Trial, decode_marker, encode_marker
from decoder.messages import Belief, Message, Selection, Status, decode_message, encode_message
from decoder.model import Model
from decoder.model_scoring import Guard, LinearReadout, PredictiveReadout, Readout
from decoder.model_summary import Readiness, Summary, Validation
from decoder.posterior import KeyPosterior
from decoder.recordings import Recording, read_recording
from decoder.recordings.export import export_recording
from decoder.settings import Settings
from decoder.source import Source
from decoder.stopping import StopRule
from speller.composer import Board, Composer
from speller.output import Entry, read_transcript
from speller.output.transcript import Entry as DefinedEntry

V1 = Path(__file__).parent / "fixtures" / "v1"
KEYS = tuple("ABCDEFGHI")
ROWS_AND_COLUMNS = ((0, 1, 2), (3, 4, 5), (6, 7, 8)), ((0, 3, 6), (1, 4, 7), (2, 5, 8))
SOURCE = Source("lab", 128.0, ("Cz", "Pz", "Oz"), ("uV",) * 3, ("EEG",) * 3)
TIMING = FlashTiming(on_ms=100.0, off_ms=150.0, pause_ms=1000.0, display_delay_ms=0.0)
STOP = StopRule(early=True, threshold=0.95, max_sequences=6, attention_odds=15.0)


def record(text, seed):
    """Copy-spelling on a 3x3 keyboard, with a plain response to every flash of the cued key."""
    rng = np.random.default_rng(seed)
    markers, attended, time = [Stamped(0.0, Hello(run="r", n=0, timing=TIMING))], [], 1.0
    for trial, target in enumerate(map(KEYS.index, text)):
        opening = Trial(
            run="r", n=len(markers), trial=trial, keys=KEYS, columns=3, prior=None, target=target, text="", stop=None
        )
        markers.append(Stamped(time=time, marker=opening))
        time += 1.0
        for half in ROWS_AND_COLUMNS * 6:
            for place in rng.permutation(3):
                markers.append(Stamped(time, Flash(run="r", n=len(markers), trial=trial, keys=half[place], late=False)))
                if target in half[place]:
                    attended.append(time)
                time += 0.25
        markers.append(Stamped(time, End(run="r", n=len(markers), trial=trial, cancelled=False)))
    stamps = np.arange(0, time + 2, 1 / SOURCE.sfreq)
    response = np.exp(-(((stamps[:, None] - attended - 0.3) / 0.06) ** 2)).sum(1)
    samples = 8 * rng.standard_normal((len(stamps), 3)) + np.outer(response, [6, 10, 4])
    return Recording("run", "lab", SOURCE, samples, stamps, tuple(markers), False, (), ())


def decode(decoder, recording):
    events = []
    for stamped in recording.markers:
        events += decoder.push_marker(stamped=stamped)
    events += decoder.push_eeg(samples=recording.samples, stamps=recording.stamps)
    return events + decoder.finish()


def flashed_keys(recording):
    return [marker.keys for _, marker in recording.markers if isinstance(marker, Flash)]


@pytest.fixture(scope="module")
def training():
    return training_set(
        recordings=[record("AEIBFG", 0)], preset="default", channels=SOURCE.channels, characters=slice(5), sequences=5
    )


@pytest.fixture(scope="module")
def fitted(training):
    return fit_training_set(training=training, preset="default", select_channels=False, seed=0, progress=None)


def test_cutting_a_training_set(training):
    assert isinstance(training, TrainingSet)
    assert training.epochs.shape == (50, 3, 3, 26)
    assert training.present.all()
    assert (len(training.targets), set(training.characters)) == (50, set(range(5)))
    assert training.preprocessing == Preprocessing(0.5, 15.0, 2, 32.0, 0.8)
    assert len(training.preprocessing.times) == 26
    assert (training.timing, training.source_sfreq, training.recordings, training.notes) == (TIMING, 128, ("run",), ())
    assert training.pick(labels=["Pz"]).channels == ("Pz",)


def test_fitting_epochs_and_scoring_them(training):
    shares = []
    progress: Progress = shares.append
    options = {"characters": training.characters, "present": training.present, "channels": training.channels}
    model = calibration.fit(training.epochs, training.targets, 32.0, "default", seed=1, progress=progress, **options)
    assert (shares[0], shares[-1]) == (0, 1)
    assert np.mean(model.predict_proba(epochs=training.epochs).argmax(1) == training.targets) > 0.9
    assert model.log_evidence(epochs=training.epochs[0]).argmax() == training.targets[0]


def test_noise_is_refused_with_an_error_that_holds_the_model():
    rng = np.random.default_rng(0)
    with pytest.raises(calibration.NoResponseError) as refusal:
        calibration.fit(epochs=rng.standard_normal((40, 6, 2, 13)), targets=rng.integers(6, size=40), sfreq=16.0)
    verdict: Readiness = refusal.value.model.validation.verdict
    assert verdict == "no usable response"
    assert isinstance(refusal.value, SpellerError)


def test_the_model_and_its_parts_survive_a_file(fitted, training, tmp_path):
    fitted.save(path=str(tmp_path / "model.npz"))
    model = Model.load(path=tmp_path / "model.npz")
    assert np.array_equal(model.predict_proba(training.epochs), fitted.predict_proba(training.epochs))
    assert (model.preset, model.sfreq, model.source_sfreq, model.channels) == ("default", 32, 128, SOURCE.channels)
    assert (model.preprocessing, model.timing, model.recordings) == (training.preprocessing, TIMING, ("run",))
    assert (model.channel_rms.shape, model.response.shape) == ((3,), (3, 26))
    assert model.can_do_without(labels=["Oz"])
    assert isinstance(model.guard, Guard)
    assert isinstance(model.readout, LinearReadout)
    assert isinstance(model.summary, Summary)
    assert isinstance(model.validation, Validation)
    assert model.validation.verdict == "ready"
    assert model.summary.times[model.summary.effect.argmax()] == pytest.approx(0.3, abs=0.1)


def test_parts_can_be_made_from_release_1s_fields_alone(fitted, training):
    def remade(value, names):
        return type(value)(**{name: getattr(value, name) for name in names.split()})

    model = remade(fitted, "preset sfreq channels channel_rms guard readout response summary validation")
    model = replace(
        model,
        guard=remade(model.guard, "resampler centre spread gain whitener covariance adaptive"),
        readout=remade(model.readout, "delayed weights scale offset lapse"),
        summary=remade(
            model.summary, "selection weights times effect effect_low effect_high nonzero effective_sample_size"
        ),
        validation=remade(
            model.validation,
            "hit_rate separation accuracy_by_sequences utility_by_sequences "
            "accuracy chars_per_min bits_per_min verdict",
        ),
    )
    assert np.mean(model.predict_proba(training.epochs).argmax(1) == training.targets) > 0.9

    summary = model.summary
    one_draw = PredictiveReadout(
        spatial=summary.weights[None], temporal=summary.effect[None], weights=np.ones(1), offset=0.0
    )
    assert isinstance(one_draw, Readout)
    evidence = one_draw.log_evidence(*model.guard.clean(training.epochs, training.present))
    assert np.mean(evidence.argmax(1) == training.targets) > 0.8


def test_decoding_new_eeg(fitted):
    decoder = Decoder(model=fitted, source=SOURCE, stop=STOP)
    events = decode(decoder, record("HD", 1))
    assert all(isinstance(event, Event) for event in events)
    assert isinstance(events[0], Belief)
    chosen = [(event.trial, event.key, event.index) for event in events if isinstance(event, Selection)]
    assert chosen == [(0, "H", 7), (1, "D", 3)]
    assert (decoder.missing, decoder.voided_flashes, decoder.recently_voided, decoder.next_due) == ((), 0, 0, np.inf)


def test_a_stopping_rule_judges_a_posterior():
    posterior = KeyPosterior(n_keys=9, prior=[1.0] * 9)
    assert STOP.judge(posterior=posterior) == "continue"
    for half in ROWS_AND_COLUMNS * 4:
        posterior.update(flashes=half, log_evidence=np.array([-3.0, 3.0, -3.0]))
    assert (STOP.judge(posterior), posterior.best, posterior.half_sequences) == ("select", 4, 8)
    assert posterior.confidence == posterior.probabilities[4]
    assert min(posterior.support, posterior.attention_odds, posterior.contrast_odds) > 1


def test_the_protocol():
    for _, marker in record("A", 0).markers:
        assert isinstance(marker, Marker)
        assert decode_marker(text=encode_marker(marker=marker)) == marker
    assert decode_marker('{"type":"end","v":1,"run":"r","n":3,"trial":0}') == End(run="r", n=3, trial=0)
    counts = {"marker_n": 3, "dropped_markers": 0, "lost_markers": 0, "voided_flashes": 0}
    for message in (
        Belief(run="r", trial=0, probabilities=(0.5, 0.5), flashes=3),
        Selection(run="r", trial=0, key="A", index=0, confidence=0.99, flashes=6, probabilities=(0.99, 0.01)),
        Status(decoder="d", run="r", problem=None, warnings=(), recording=None, eeg_time=1.0, **counts),
    ):
        assert isinstance(message, Message)
        assert decode_message(data=encode_message(message=message)) == message
    assert decode_marker("junk") is decode_message(b"junk") is None


def test_a_recording_is_read_exported_and_read_again(tmp_path):
    recording = read_recording(path=V1 / "typing.xdf", events=None, stream="")
    assert isinstance(recording, Recording)
    assert isinstance(recording.source, Source)
    assert (recording.native, recording.selections[0].key, len(recording.stamps)) == (True, "H", len(recording.samples))
    eeg, events = export_recording(recording=recording, output=tmp_path / "run.fif")
    again = read_recording(eeg, events=events)
    assert again.source.channels == recording.source.channels
    assert flashed_keys(again) == flashed_keys(recording)
    with pytest.raises(SpellerError):
        read_recording(tmp_path / "absent.xdf")


def test_a_transcript():
    first = read_transcript(path=V1 / "transcript.jsonl")[0]
    assert isinstance(first.time, datetime)
    assert first == Entry(v=1, time=first.time, event="key", key="H", text="H")
    assert Entry is DefinedEntry


def test_a_keyboard_from_a_settings_file():
    settings = load_settings(path=V1 / "config.toml")
    assert isinstance(settings, Settings)
    composer = Composer(settings=settings, language=None, text="")
    board = composer.board()
    assert isinstance(board, Board)
    composer.select(Selection(run="r", trial=0, key="H", index=board.keys.index("H"), confidence=1.0, flashes=12), 5.0)
    assert composer.text == "H"
