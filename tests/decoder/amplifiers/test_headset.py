from contextlib import closing

import pylsl
import pytest
from benchmarks.live_rig import wait_for

from decoder.amplifiers.headset import Headset, open_amplifier
from decoder.errors import SpellerError
from decoder.lsl.eeg_inlet import EegInlet
from decoder.settings import AmplifierSettings, Settings


@pytest.mark.parametrize(
    ("amplifier", "message"),
    [
        (AmplifierSettings(board="cyton"), "needs its serial port"),
        (AmplifierSettings(board="synthetic", labels=("Cz",)), "names 1 channels, but .* has 16"),
        (AmplifierSettings(board="cyton", port="no-such-port", wait_s=0.01), "Nothing is plugged in at no-such-port"),
    ],
)
def test_a_headset_that_cannot_be_opened_says_why(amplifier, message):
    with pytest.raises(SpellerError, match=message), open_amplifier(Settings(amplifier=amplifier)):
        pass


def test_the_synthetic_board_streams_on_the_lsl_clock_with_no_hardware():
    with (
        closing(Headset(Settings(amplifier=AmplifierSettings(board="synthetic")))) as headset,
        closing(EegInlet(headset.settings.amplifier)) as inlet,
    ):
        samples, stamps = wait_for(inlet.pull)
        assert (samples.shape[1], inlet.source.channels[0], inlet.warning) == (16, "Fz", None)
        assert stamps[-1] == pytest.approx(pylsl.local_clock(), abs=3)
