import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.markers import End, Flash, Hello, Trial, decode_marker, encode_marker
from decoder.stopping import StopRule

TRIAL = '{"type":"trial","v":1,"run":"r","n":1,"trial":0,"keys":["A","B"]'


@pytest.mark.parametrize(
    "marker",
    [
        Hello(run="r", n=0),
        Trial(run="r", n=1, trial=0, keys=("Ä", "<undo>"), prior=(1.0, 3.0), target=1, stop=StopRule()),
        Flash(run="r", n=2, trial=0, keys=(1,)),
        End(run="r", n=3, trial=0, cancelled=True),
    ],
)
def test_round_trip(marker):
    assert decode_marker(encode_marker(marker)) == marker


def test_fields_from_a_later_release_are_ignored():
    assert decode_marker(TRIAL + ',"mood":"fine"}').keys == ("A", "B")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "p300,m,16,1,2",
        b"\xff\xfe",
        "[" * 60_000,
        TRIAL + ',"prior":[1]}',
        TRIAL + ',"prior":[0,0]}',
        TRIAL + ',"prior":[-1,2]}',
        TRIAL + ',"target":2}',
        TRIAL + ',"costs":[1]}',
        TRIAL + ',"text":"' + "A" * 70_000 + '"}',
        TRIAL.replace('"v":1', '"v":2') + "}",
        '{"type":"flash","v":1,"run":"r","n":1,"trial":0,"keys":[-1]}',
    ],
    ids=lambda text: str(text[-24:]),
)
def test_junk_is_dropped(text):
    assert decode_marker(text) is None


@given(st.binary())
def test_bytes_never_raise(data):
    assert decode_marker(data) is None


def test_a_rule_from_release_1_keeps_selecting_at_any_confidence():
    assert decode_marker(TRIAL + ',"stop":{"threshold":0.9}}').stop == StopRule(threshold=0.9, least_confidence=0)
    assert decode_marker(TRIAL + ',"stop":{"least_confidence":0.5}}').stop == StopRule()
