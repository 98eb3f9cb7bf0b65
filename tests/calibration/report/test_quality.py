from dataclasses import replace

import msgspec
import pytest

from calibration.report.quality import judge_quality
from decoder.markers import Flash, Stamped
from tests.support.reports import simulated_run


@pytest.fixture(scope="module")
def clean():
    return simulated_run(characters=2)


def test_a_clean_run_has_no_problems(clean):
    quality = judge_quality([clean])
    run = quality.runs[0]
    assert quality.problems == []
    assert (run.flashes, run.late, run.lost_markers) == (144, 0, 0)
    assert (run.interval_ms, run.jitter_ms) == pytest.approx((156.25, 0), abs=0.01)


def test_late_flashes_and_lost_markers_are_counted(clean):
    def delayed(time, marker):
        if isinstance(marker, Flash) and marker.n % 10 == 0:
            return Stamped(time + 0.016, msgspec.structs.replace(marker, late=True))
        return Stamped(time, marker)

    markers = tuple(delayed(*stamped) for stamped in clean.markers if stamped.marker.n not in (14, 15))
    quality = judge_quality([replace(clean, markers=markers)])
    run = quality.runs[0]
    assert (run.late, run.lost_markers) == (14, 2)
    assert run.jitter_ms == pytest.approx(16)
    assert [problem[:9] for problem in quality.problems] == ["10% of th", "2 markers"]
    assert judge_quality([replace(clean, markers=markers, native=False)]).runs[0].late is None


def test_an_electrode_shows_its_worst_state_and_the_recording_is_named(clean):
    samples = clean.samples.copy()
    samples[:, 1] = 0
    quality = judge_quality([clean, replace(clean, name="second", samples=samples)])
    assert [channel.state for channel in quality.channels[:3]] == ["good", "flat", "good"]
    assert quality.problems[0].endswith("(second)")
