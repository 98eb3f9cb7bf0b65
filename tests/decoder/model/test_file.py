import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.signal.filtering import Preprocessing
from tests.support.evoked import fitted, halves


@pytest.fixture
def saved(tmp_path):
    fitted().save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def rewrite(path, arrays=(), **fields):
    with np.load(path) as file:
        header = json.loads(file["header"].tobytes()) | fields
        content = dict(file) | dict(arrays) | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    np.savez(path, **content)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_model_comes_back_the_same(tmp_path, preset):
    timing = FlashTiming(on_ms=30, off_ms=90, pause_ms=2000)
    model = replace(fitted(preset), preprocessing=Preprocessing(), timing=timing, source_sfreq=250.0, recordings=("é",))
    model.save(tmp_path / "model")
    loaded, (epochs, _) = Model.load(tmp_path / "model"), halves(3, seed=1)
    assert np.array_equal(loaded.predict_proba(epochs), model.predict_proba(epochs))
    assert np.array_equal(loaded.summary.effect, model.summary.effect)
    for name in ("preset", "channels", "validation", "preprocessing", "timing", "source_sfreq", "recordings"):
        assert getattr(loaded, name) == getattr(model, name)


def test_loading_and_scoring_need_no_torch(saved):
    code = "import sys, numpy, calibration.draws, calibration.training, decoder.model as m;"
    code += "m.Model.load(sys.argv[1]).predict_proba(numpy.ones((1, 6, 4, 26))); sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, saved]).returncode == 0


def test_a_model_is_never_overwritten(saved):
    with pytest.raises(SpellerError, match="already exists"):
        fitted().save(saved)


def test_a_missing_or_newer_file_is_named(saved):
    with pytest.raises(SpellerError, match=r"Cannot open the model .*nothing\.npz"):
        Model.load(saved.with_name("nothing.npz"))
    rewrite(saved, version=3)
    with pytest.raises(SpellerError, match="newer version"):
        Model.load(saved)


@pytest.mark.parametrize(
    "change",
    [
        {"format": "something else"},
        {"version": "one"},
        {"channels": ["Pz"]},
        {"validation": None},
        {"arrays": {"guard.gain": np.ones(3)}},
        {"arrays": {"guard.gain": np.zeros(4)}},
        {"arrays": {"guard.gain": np.array([{}, {}, {}, {}])}},
        {"arrays": {"readout.delayed": np.full((3, 4, 26), np.nan)}},
        {"readout": {"scale": 1.0, "offset": 0.0, "lapse": 2.0}},
    ],
)
def test_a_file_that_does_not_hold_together_is_refused(saved, change):
    rewrite(saved, **change)
    with pytest.raises(SpellerError, match="not a speller model"):
        Model.load(saved)


def test_a_cut_or_corrupted_file_is_refused_or_harmless(saved):
    whole, rng, (epochs, _) = saved.read_bytes(), np.random.default_rng(0), halves(1, seed=1)
    for length in range(0, len(whole), len(whole) // 20):
        saved.write_bytes(whole[:length])
        with pytest.raises(SpellerError, match="damaged"):
            Model.load(saved)
    for place in rng.integers(len(whole), size=200):
        saved.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            loaded = Model.load(saved)
        except SpellerError:
            continue
        assert np.array_equal(loaded.predict_proba(epochs), fitted().predict_proba(epochs))
