"""Every setting and its default. config.toml explains them."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from decoder.stopping import StopRule

VERSION = 1

Page = tuple[tuple[str, ...], ...]


class _Section(Struct, frozen=True, kw_only=True):
    """A section's fields can be given by position, so a new one goes last."""


class AmplifierSettings(_Section, frozen=True):
    stream: str = ""
    labels: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    wait_s: Annotated[float, Meta(gt=0, le=3600)] = 5.0
    board: str = ""
    port: str = ""
    address: str = ""


class FlashSettings(_Section, frozen=True):
    on_ms: Annotated[float, Meta(ge=5, le=1000)] = 31.25
    off_ms: Annotated[float, Meta(ge=5, le=2000)] = 125.0
    pause_s: Annotated[float, Meta(ge=0, le=60)] = 3.5
    pattern: Literal["rows-columns", "checkerboard"] = "rows-columns"
    order: Literal["doubt", "alternate"] = "doubt"


class ScreenSettings(_Section, frozen=True):
    fullscreen: bool = True
    size: Annotated[float, Meta(ge=0.3, le=1)] = 1.0
    style: Literal["white", "colour", "picture"] = "white"
    picture: str = ""
    photodiode: bool = False
    vsync: Literal["auto", "on", "off"] = "auto"
    check_s: Annotated[float, Meta(ge=0, le=600)] = 8.0
    monitor: str = ""


class KeyboardSettings(_Section, frozen=True):
    # "full", "plain", or a name in `layouts`, whose value is a list of pages, each a list of rows of keys.
    layout: str = "full"
    layouts: dict[str, tuple[Page, ...]] = {}
    phrases: tuple[str, ...] = ("Yes", "No", "Thank you", "I am in pain", "I need suction", "Please move me")
    reading_s: Annotated[float, Meta(ge=0, le=60)] = 1.0
    sleep_after_s: Annotated[float, Meta(ge=0, le=86_400)] = 60.0


class LanguageSettings(_Section, frozen=True):
    prior: bool = True
    suggestions: bool = True
    learn: bool = True
    file: str = ""
    neural: bool = True
    model: str = ""
    code: Literal["en", "es", "pt", "fr", "de", "it", "tr"] = "en"
    mend: bool = True
    longest: Annotated[int, Meta(ge=1, le=3)] = 3

    @property
    def is_english(self) -> bool:
        return self.code == "en" and not self.file


class OutputSettings(_Section, frozen=True):
    speech: bool = True
    voice: str = ""
    clipboard: bool = True
    type_into_application: bool = False


class CalibrationSettings(_Section, frozen=True):
    sentence: Annotated[str, Meta(min_length=1)] = "THE QUICK BROWN FOX"
    sequences: Annotated[int, Meta(ge=1, le=100)] = 10
    preset: Literal["default", "paper"] = "default"
    ends_itself: bool = True


class NetworkSettings(_Section, frozen=True):
    address: str = "tcp://127.0.0.1:5557"
    keys: str = ""
    markers: Annotated[str, Meta(min_length=1)] = "SpellerMarkers"
    discovery: Literal["machine", "network"] = "machine"


class StorageSettings(_Section, frozen=True):
    directory: str = ""


class CarerSettings(_Section, frozen=True):
    call_after_s: Annotated[float, Meta(ge=0, le=86_400)] = 120.0
    longest_sleep_s: Annotated[float, Meta(ge=0, le=86_400)] = 1800.0


class LearningSettings(_Section, frozen=True):
    enabled: bool = True


class Settings(_Section, frozen=True):
    version: int = VERSION
    amplifier: AmplifierSettings = AmplifierSettings()
    flash: FlashSettings = FlashSettings()
    screen: ScreenSettings = ScreenSettings()
    keyboard: KeyboardSettings = KeyboardSettings()
    stopping: StopRule = StopRule()
    language: LanguageSettings = LanguageSettings()
    output: OutputSettings = OutputSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    network: NetworkSettings = NetworkSettings()
    storage: StorageSettings = StorageSettings()
    carer: CarerSettings = CarerSettings()
    learning: LearningSettings = LearningSettings()
