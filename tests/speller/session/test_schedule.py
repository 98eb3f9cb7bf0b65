import pytest

from decoder.settings import FlashSettings
from speller.session.schedule import FlashClock, frame_timing

TIMING = frame_timing(FlashSettings(), 1 / 64)


@pytest.mark.parametrize(("hz", "on", "off"), [(64, 2, 8), (60, 2, 7), (120, 4, 15), (24, 1, 3)])
def test_timing_is_in_whole_frames(hz, on, off):
    timing = frame_timing(FlashSettings(), 1 / hz)
    assert (timing.on_ms * hz / 1000, timing.off_ms * hz / 1000) == pytest.approx((on, off))


def test_small_delays_do_not_add_up():
    clock = FlashClock(TIMING, 1 / 64)
    assert not any(clock.lit(clock.next_onset + 0.005) for _ in range(1000))
    assert clock.next_onset == pytest.approx(156.25)
    assert not clock.warning


def test_a_late_flash_is_counted_and_not_caught_up():
    clock = FlashClock(TIMING, 1 / 64)
    assert clock.lit(2.0)
    assert (clock.late_flashes, clock.dark_at, clock.next_onset) == (1, 2.03125, 2.15625)


def test_many_late_flashes_bring_a_warning():
    clock = FlashClock(TIMING, 1 / 64)
    for number in range(100):
        clock.lit(clock.next_onset + 0.05 * (number % 10 == 0))
    assert clock.warning.startswith("10% of flashes are late")
