import tomllib
from pathlib import Path

import msgspec
import pytest

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.settings import Settings

SHIPPED = Path(__file__).parents[3] / "config.toml"


def load(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "config.toml").write_bytes(text.encode(encoding))
    return load_settings(path)


def test_the_shipped_file_gives_every_setting_at_its_default():
    assert load_settings(SHIPPED) == Settings()
    written = tomllib.loads(SHIPPED.read_text("utf-8"))
    for section, values in msgspec.to_builtins(Settings()).items():
        assert section == "version" or set(written[section]) == set(values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    settings = load(tmp_path, '[keyboard]\r\n\r\nphrases = ["Café"]\r\n', encoding)
    assert settings.keyboard.phrases == ("Café",)


def test_letter_case_hyphens_and_quoted_numbers(tmp_path):
    settings = load(tmp_path, '[Flash]\nPause-S = "2.5"\nPATTERN = "Checkerboard"\n[screen]\nstyle = "Color"')
    assert (settings.flash.pause_s, settings.flash.pattern, settings.screen.style) == (2.5, "checkerboard", "colour")


def test_paths_are_relative_to_the_file(tmp_path):
    assert load(tmp_path, 'language.file = "dutch.txt"').language.file == str(tmp_path / "dutch.txt")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[stopping]\ntreshold = 0.8", "Did you mean threshold?"),
        ("[stoping]\nthreshold = 0.8", "Did you mean stopping?"),
        ("[flash]\nthreshold = 0.8", "belongs under [stopping]"),
        ("[flash]\npause_s = 2,5", "line 2 cannot be read: pause_s = 2,5\nWrite decimals with a point"),
        ('[flash]\npause_s = "2,5"', "[flash] pause_s: expected a number"),
        ("[screen]\nfullscreen = True", "lower case"),
        ('[screen]\npicture = "C:\\Users\\face.png"', "single quotes"),
        ("[screen]\nstyle = \u201ccolour\u201d", "straight quotes"),
        ('[amplifier]\nlabels = ["Fz"; "Cz"]', "not semicolons"),
        ("[amplifier]\nstream = Unicorn", "Put text in quotes"),
        ('[screen]\nstyle = "pink"', "Choose from: colour, picture, white"),
        ("[stopping]\nthreshold = 90", "[stopping] threshold: expected a number < 1"),
        ("[flash]\non_ms = nan", "[flash] on_ms"),
        ("[flash]\non_ms = 30\nON_MS = 40", "given twice"),
        ("```toml\nversion = 1", "Delete this line"),
        ("version = 2", "newer speller"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(SpellerError) as error:
        load(tmp_path, text)
    assert message in str(error.value)


@pytest.mark.parametrize("setting", ["storage.directory", "screen.picture", "language.file", "network.keys"])
def test_a_windows_path_in_double_quotes_is_refused(tmp_path, setting):
    with pytest.raises(SpellerError, match=r"has \\r, .*\n.*single quotes"):
        load(tmp_path, rf'{setting} = "D:\recordings\ben"')


def test_a_no_break_space_is_a_space_except_in_a_file_name(tmp_path):
    text = 'calibration.sentence = "A~CAT"\nkeyboard.phrases = ["Thank~you"]\nscreen.picture = "9~PM.png"'
    settings = load(tmp_path, text.replace("~", "\xa0"))
    assert (settings.calibration.sentence, settings.keyboard.phrases) == ("A CAT", ("Thank you",))
    assert settings.screen.picture == str(tmp_path / "9\xa0PM.png")
    assert load(tmp_path, "[flash]\n\xa0pause_s\xa0=\xa02.5").flash.pause_s == 2.5
