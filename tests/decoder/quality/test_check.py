import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from decoder.quality.check import assess
from decoder.recordings import read_recording
from decoder.source import Source
from tests.support.signals import LABELS, check, eeg, states


def time_of(samples, sfreq=256):
    return np.arange(len(samples)) / sfreq


def faulty(seconds):
    samples = eeg(seconds, 12)
    rng = np.random.default_rng(1)
    samples[:, 1] = 0
    samples[:, 2] = 187_500
    samples[:, 3] += 60 * np.sin(2 * np.pi * 50 * time_of(samples))
    samples[:, 4] += rng.normal(0, 400, len(samples))
    samples[:, 6] = samples[:, 5] + rng.normal(0, 0.2, len(samples))
    samples[:, 7] = np.nan
    samples[:, 8] = np.clip(samples[:, 8] * 40, -200, 200)
    samples[:, 9] += rng.normal(0, 25, len(samples))
    return samples


@pytest.mark.parametrize("seconds", [2, 120])
@pytest.mark.parametrize(
    ("units", "scale"), [("microvolts", 1), ("volts", 1e-6), ("millivolts", 1e-3), ("raw counts", 44.7)]
)
def test_each_fault_is_named_alike_in_every_unit(seconds, units, scale):
    samples = (faulty(seconds) + 30_000) * scale
    result = check(np.round(samples) if units == "raw counts" else samples.astype(np.float32))
    assert [(channel.state, channel.grade) for channel in result.channels] == [
        *[("good", "green"), ("flat", "red"), ("railed", "red"), ("mains hum", "amber"), ("noisy", "red")],
        *[("bridged", "amber"), ("bridged", "red"), ("flat", "red"), ("railed", "red"), ("noisy", "amber")],
        *[("good", "green")] * 2,
    ]
    assert result.usable == ("Ch1", "Ch4", "Ch6", "Ch10", "Ch11", "Ch12")
    assert result.units == units
    assert result.microvolts * scale == pytest.approx(1, rel=0.5 if units == "raw counts" else 1e-6)
    assert len(result.problems) == 5
    assert "Ch6" in result.channels[6].advice


@pytest.mark.parametrize("sfreq", [32, 64, 125, 500, 2048])
@pytest.mark.parametrize("n_channels", [1, 2, 64])
def test_a_healthy_stream_has_no_problems(sfreq, n_channels):
    result = check(eeg(2, n_channels, sfreq), sfreq=sfreq)
    assert result.problems == ()
    assert len(result.usable) == n_channels
    assert result.fit_to_calibrate


def test_rms_is_in_microvolts():
    wave = 10 * np.sqrt(2) * np.sin(2 * np.pi * 9 * np.arange(512) / 256)
    assert check(wave[:, None] * 1e-6).channels[0].rms == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize("seconds", [2, 30])
@pytest.mark.parametrize("event", ["transient", "blink", "pop", "scattered NaNs", "drift"])
def test_passing_events_condemn_no_electrode(event, seconds):
    samples = eeg(seconds)
    time = time_of(samples)
    if event == "transient":
        samples += 5000 * np.exp(-time / 0.25)[:, None] * np.linspace(0.5, 1.5, 8)
    elif event == "blink":
        samples[:, 0] += 300 * np.exp(-(((time % 3 - 1) / 0.08) ** 2))
    elif event == "pop":
        samples[300:, 3] += 2000
    elif event == "drift":
        samples += 300 * time[:, None]
    else:
        samples[np.random.default_rng(0).random(samples.shape) < 0.02] = np.nan
    assert check(samples, LABELS).problems == ()


def test_white_noise_on_every_channel_is_not_called_good():
    assert states(check(np.random.default_rng(0).normal(0, 10, (512, 8)))) == ["noisy"] * 8


def test_good_electrodes_survive_a_noisy_majority():
    samples = eeg()
    samples[:, :5] *= 30
    assert check(samples, LABELS).usable == LABELS[5:]


def test_interference_through_the_reference_is_not_a_bridge():
    result = check(eeg() + 30 * eeg(n_channels=1, seed=5), LABELS)
    assert "bridged" not in states(result)
    assert "reference" in result.problems[-1]


@pytest.mark.parametrize("samples", [np.zeros((512, 4)), np.full((512, 4), np.nan), np.zeros((0, 4)), eeg()[:5]])
def test_no_signal_is_not_fit_to_calibrate(samples):
    result = check(samples)
    assert (result.usable, result.fit_to_calibrate) == ((), False)
    assert result.problems


@pytest.mark.parametrize("missing_as", ["gaps", "NaNs"])
def test_half_of_the_samples_missing(missing_as):
    samples = eeg(10)
    kept = np.arange(len(samples)) // 16 % 2 == 0
    if missing_as == "gaps":
        result = check(samples[kept], stamps=time_of(samples)[kept])
    else:
        result = check(np.where(kept[:, None], samples, np.nan))
    assert result.loss == pytest.approx(0.5, abs=0.03)
    assert not result.fit_to_calibrate
    assert "missing" in result.problems[0]


def test_a_wrong_declared_rate_is_reported():
    samples = eeg()
    assert "500.0 samples a second" in check(samples, stamps=time_of(samples, 500)).problems[0]


@pytest.mark.parametrize("rate", [100, 200, 250])
def test_a_gapless_slower_rate_is_fit_and_not_blamed_on_the_radio(rate):
    samples = eeg(4, sfreq=rate)
    result = check(samples, stamps=time_of(samples, rate))
    assert (result.fit_to_calibrate, result.loss) == (True, 0)
    assert [problem.split(":")[0] for problem in result.problems] == ["The sampling rate is off"]


def hum(samples, sfreq, mains, microvolts):
    return microvolts * np.sin(2 * np.pi * mains * time_of(samples, sfreq))[:, None]


@pytest.mark.parametrize(("sfreq", "n_channels", "scale"), [(125, 1, 1), (250, 16, 1e-6), (500, 4, 45)])
@pytest.mark.parametrize(("mains", "microvolts"), [(60, 10), (50, 2), (49.8, 1000)])
def test_hum_over_converter_noise_is_unfit_and_the_same_hum_over_eeg_is_not(
    sfreq, n_channels, scale, mains, microvolts
):
    noise = np.random.default_rng(0).normal(0, 0.3, (4 * sfreq, n_channels))
    bare = noise + hum(noise, sfreq, mains, microvolts)
    result = check(bare * scale, sfreq=sfreq)
    assert not result.fit_to_calibrate
    assert "only mains hum" in result.problems[0]
    assert len(check((bare + eeg(4, n_channels, sfreq)) * scale, sfreq=sfreq).usable) == n_channels


def test_one_input_with_only_hum_and_noise_is_left_out():
    samples = eeg(4)
    samples[:, 2:3] = hum(samples, 256, 50, 100) + np.random.default_rng(0).normal(0, 8, (len(samples), 1))
    result = check(samples, LABELS)
    assert set(LABELS) - set(result.usable) == {"P3"}
    assert "no EEG" in result.channels[2].advice


@pytest.mark.parametrize(("label", "kind"), [("Right AUX", "EEG"), ("X1", "AUX"), ("EOG", "EOG")])
def test_an_input_that_the_user_lists_is_judged_as_an_electrode(label, kind):
    source = Source("Muse", 256, ("TP9", "AF7", "AF8", "TP10", label), ("",) * 5, (*["EEG"] * 4, kind))
    samples = eeg(n_channels=5)
    assert states(assess(source, samples, time_of(samples)))[4] == "not EEG"
    assert states(assess(source, samples, time_of(samples), [label.lower()]))[4] == "good"
    samples[:, 4] = 0
    assert states(assess(source, samples, time_of(samples), [label]))[4] == "flat"


@pytest.mark.parametrize("stamps", [np.zeros(512), np.arange(512) / 256 * 1000])
def test_stamps_that_are_not_seconds_are_named(stamps):
    result = check(eeg(), stamps=stamps)
    assert "time stamps" in result.problems[0]
    assert not result.fit_to_calibrate


@given(arrays(np.float64, st.tuples(st.integers(0, 40), st.integers(1, 5))))
def test_any_numbers_get_a_finite_verdict(samples):
    with np.errstate(invalid="raise", divide="raise"):
        result = check(samples, sfreq=32)
    assert np.isfinite([result.loss, result.microvolts, *(channel.rms for channel in result.channels)]).all()


def assess_file(path):
    recording = read_recording(path)
    return assess(recording.source, recording.samples, recording.stamps)


@pytest.mark.parametrize("run", ["Train01", "Test03"])
def test_the_near_copies_in_bigp3bci_are_seen(data, run):
    result = assess_file(data / "bigp3bci" / f"J_01_SE001_RC_{run}.edf")
    good = {channel.label.removeprefix("EEG_") for channel in result.channels if channel.state == "good"}
    assert good == set(LABELS)
    assert states(result).count("bridged") == 8
    assert len(result.usable) == 9


@pytest.mark.parametrize("name", ["bnci2015_003/s6.mat", "bnci2015_003/s10.mat", "bci2000/eeg3_1.dat"])
def test_real_good_channels_are_all_kept(data, name):
    result = assess_file(data / name)
    assert (len(result.usable), result.units, result.problems) == (8, "microvolts", ())
