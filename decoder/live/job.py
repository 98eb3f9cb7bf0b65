"""What a decoder process is told when it starts."""

from msgspec import Struct

from decoder.settings import Settings


class Job(Struct, frozen=True, kw_only=True):
    """With no model, and unless it is to `learn`, a decoder only records, as in calibration."""

    settings: Settings
    model: str | None = None
    # Set when a keyboard started this decoder: only that run is heard, and any free port will do.
    run: str | None = None
    recordings: str | None = None
    # The streams replay a recording, whose stamps have nothing to do with the present time.
    recorded: bool = False
    learn: bool = False
    # Where what is learnt goes: a folder, and the word that the file's name begins with.
    models: str | None = None
    model_kind: str = "model"
    # The channels for a start from nothing, or for a calibration's progress. Empty means all that may be EEG.
    channels: tuple[str, ...] = ()
    show_progress: bool = False
