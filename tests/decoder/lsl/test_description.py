import pylsl
import pytest

from decoder.lsl.description import describe_source


@pytest.mark.parametrize("wrapped", [True, False])
@pytest.mark.parametrize("fields", [{"label": 0}, {"name": 0}, {"name": 1, "label": 0}, {"label": 2, "name": 0}])
def test_labels_are_read_wherever_a_program_puts_them(fields, wrapped):
    info = pylsl.StreamInfo("Amp", "EEG", 2, 250, source_id="id")
    parent = info.desc().append_child("channels") if wrapped else info.desc()
    for values in (("Cz", "Input 1", ""), ("Pz", "Input 2", "")):
        channel = parent.append_child("channel")
        for field, which in fields.items():
            channel.append_child_value(field, values[which])
    assert describe_source(info, 250, ()).channels == ("Cz", "Pz")
