"""The data folder: where each user's files are, and the display's delay, which they all share."""

import os
from pathlib import Path

import msgspec
import platformdirs

from decoder.errors import SpellerError
from decoder.files.private import dated_path, write_atomic
from decoder.settings import Settings
from speller.text.draft import Draft
from speller.text.names import folder_for, is_name

# The simulated typist's folder. No person may have this name.
DEMO_USER = "simulated"


def home_directory(settings: Settings | None = None) -> Path:
    chosen = (settings and settings.storage.directory) or os.environ.get("SPELLER_HOME")
    return Path(chosen or platformdirs.user_data_dir("glass-speller", appauthor=False)).absolute()


class User:
    """One typist's folder. Letter case does not matter in the name."""

    def __init__(self, settings: Settings, name: str) -> None:
        if not is_name(name.strip()):
            raise SpellerError(f"{name!r} cannot be a user's name. Use letters, digits, spaces and hyphens.")
        self.name = name.strip()
        self.folder = folder_for(self.name, home_directory(settings) / "users")
        self.recordings = self.folder / "recordings"
        self.models = self.folder / "models"
        self.words = self.folder / "words.txt"
        self.draft = Draft(self.folder / "draft.json")

    def new_model(self, kind: str = "model") -> Path:
        """A file whose name begins with another `kind` is kept, but is never the one in use."""
        return dated_path(self.models, kind, ".npz")

    def new_transcript(self) -> Path:
        return dated_path(self.folder / "transcripts", "transcript", ".jsonl")

    def new_calibration(self) -> Path:
        """A folder for the recordings that are fitted together."""
        return dated_path(self.recordings, "calibration", "")

    def last_calibration(self) -> Path:
        if files := sorted(self.recordings.glob("calibration-*/*.xdf")):
            return files[-1].parent
        raise SpellerError(f"{self.name} has no calibration to add to. Run `speller calibrate` without --more.")

    def newest_typing_run(self) -> Path:
        if files := sorted(self.recordings.glob("typing-*.xdf")):
            return files[-1]
        raise SpellerError(f"{self.name} has no typing run yet. Name a recording, or another --user.")

    def current_model(self) -> Path | None:
        """The newest, by name: copying a folder to another computer changes the files' dates."""
        return max(self.models.glob("model-*.npz"), default=None)

    def newest_model(self) -> Path:
        """The current model, for when there has to be one."""
        if model := self.current_model():
            return model
        advice = f"{self.name} has no model yet. Run `speller calibrate --user {self.name}` first."
        raise SpellerError(f"{advice}\n{self.others_with_models()}".strip())

    def others_with_models(self) -> str:
        """A sentence that names them, or nothing."""
        others = sorted({path.parents[1].name for path in self.folder.parent.glob("*/models/model-*.npz")})
        return f"Users with a model: {', '.join(others)}." if others else ""


class _DisplayFile(msgspec.Struct):
    version: int
    delay_ms: float
    jitter_ms: float


def save_display_delay(settings: Settings, delay_ms: float, jitter_ms: float) -> Path:
    path = home_directory(settings) / "display.json"
    write_atomic(path, msgspec.json.encode(_DisplayFile(1, delay_ms, jitter_ms)), replace=True)
    return path


def display_delay_ms(settings: Settings) -> float:
    """What `speller timing` last measured, or 0."""
    path = home_directory(settings) / "display.json"
    try:
        return msgspec.json.decode(path.read_bytes(), type=_DisplayFile).delay_ms
    except FileNotFoundError:
        return 0.0
    except msgspec.DecodeError:
        raise SpellerError(f"{path} is damaged. Delete it, or run `speller timing` again.") from None
