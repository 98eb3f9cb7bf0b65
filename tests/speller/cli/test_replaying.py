"""Finding the model that a recorded run began from."""

from pathlib import Path

from decoder.recordings import read_recording
from speller.cli.replaying import _recorded_model

LEARNING = Path(__file__).parents[2] / "fixtures" / "v2" / "learning.xdf"


def test_the_starting_model_is_found_from_inside_the_folder_of_recordings(tmp_path, monkeypatch):
    recording = read_recording(LEARNING)
    model = tmp_path / "models" / recording.learning.model
    model.parent.mkdir()
    model.touch()
    (tmp_path / "recordings").mkdir()
    monkeypatch.chdir(tmp_path / "recordings")
    assert _recorded_model(recording, [Path("typing.xdf")]).samefile(model)
