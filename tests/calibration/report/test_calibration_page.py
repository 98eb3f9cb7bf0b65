from dataclasses import replace

import pytest

from calibration import NoResponseError
from calibration.report import write_calibration_report, write_typing_report
from calibration.training import fit_training_set, training_set
from decoder.errors import SpellerError
from tests.support.reports import Page, simulated_run


@pytest.fixture(scope="module")
def calibrated():
    recording = simulated_run(response=2.0)
    training = training_set([recording])
    return fit_training_set(training), training, recording


def written(tmp_path, model, training, recording):
    write_calibration_report(tmp_path / "report.html", model, training, [recording])
    return Page(tmp_path / "report.html")


def test_a_strong_signal_gets_the_verdict_first_and_then_every_picture(tmp_path, calibrated):
    page = written(tmp_path, *calibrated)
    assert page.headline == "Ready to type"
    top, details = page.text.split("For the clinician")
    assert f"{calibrated[0].validation.chars_per_min:.1f} correct characters a minute" in top
    assert "speller type" in top
    assert "The smallest set of electrodes" in details
    assert "Signal and timing quality" in details
    titles = ["Selection probability", "Latent channel", "Probability that the effect is not zero", "Utility"]
    assert all(title in picture for title, picture in zip(titles, page.pictures, strict=True))
    assert all(address.startswith(("data:", "#")) for address in page.addresses)


def test_a_weak_signal_on_fewer_electrodes_is_told_to_record_more(tmp_path, calibrated):
    _, training, recording = calibrated
    model = fit_training_set(training.pick(["Pz"]))
    model = replace(model, validation=replace(model.validation, verdict="record more", accuracy=0.61))
    page = written(tmp_path, model, training, recording)
    assert page.headline == "Record more"
    assert "61% expected accuracy" in page.text
    assert "speller calibrate --more" in page.text


def test_no_response_gets_a_report_that_promises_nothing(tmp_path):
    recording = simulated_run(response=0.0)
    training = training_set([recording])
    with pytest.raises(NoResponseError) as caught:
        fit_training_set(training)
    page = written(tmp_path, caught.value.model, training, recording)
    assert page.headline == "No usable response"
    assert "most likely describe noise" in page.text
    assert "speller type" not in page.text


def test_names_and_labels_from_files_stay_text(tmp_path, calibrated):
    model, training, recording = calibrated
    labels = ("<script>", r"$\frac{$", "{{ 7 * 7 }}", "a\0b", "电极", '"><img src=x>', "x" * 300, "Oz")
    name = "<iframe src=//a.test>\udcff.xdf"
    page = written(
        tmp_path,
        replace(model, channels=labels),
        replace(training, channels=labels, recordings=(name,), notes=("<b>note</b>",)),
        replace(recording, name=name, source=replace(recording.source, channels=labels), warnings=("<object>",)),
    )
    assert not {"script", "iframe", "object"} & set(page.tags)
    assert all(text in page.text for text in (*labels[:3], *labels[4:], name[:21], "<b>note</b>", "<object>"))
    assert {*labels[:3], "a b", "电极"} <= set(page.pictures[0])


def test_a_typing_report_shows_the_model_if_it_is_given(tmp_path, calibrated):
    model, _, recording = calibrated
    write_typing_report(tmp_path / "typing.html", recording, text="", model=model)
    assert len(Page(tmp_path / "typing.html").pictures) == 3


def test_a_report_is_never_overwritten_and_a_bad_place_is_named(tmp_path, calibrated):
    (tmp_path / "kept").write_text("kept")
    with pytest.raises(SpellerError, match="already exists"):
        write_typing_report(tmp_path / "kept", calibrated[2], text="")
    with pytest.raises(SpellerError, match="Cannot write the report"):
        write_typing_report(tmp_path / "kept" / "report.html", calibrated[2], text="")
    assert (tmp_path / "kept").read_text() == "kept"
