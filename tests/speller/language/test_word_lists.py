import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language.counts import Counts
from speller.language.word_lists import add_file_text


def shares(text, history=()):
    counts = Counts()
    add_file_text(counts, text)
    return counts.blend({}, history, "")


@pytest.mark.parametrize(
    "text",
    [
        "agua 1500\npan 500",
        "# a comment\nAgua\t1500\n\nPAN\t500\n",
        'word,count\n"agua","1,500"\n"pan","500"\n,\n',
        "palabra;veces\nagua;1.500\npan;500;\n",
        "agua;1 500\npan;500",
        "agua;0,75\npan;0,25",
        "agua 0.750\npan 0.250",
        "agua 7.5e-3\npan 2.5E-03",
        "agua,1500,noun\npan,500,noun",
        "agua\t1500\t12\npan\t500\t40",
        "1,agua,1500\n2,pan,500",
        "   1500 agua\n    500 pan",
        'agua,"1,500"\npan,500.0',
        "agua;1.500\npan;500,0",
        "agua\xa01\u202f500\npan\xa0500",
        "agua,1500\npan,500\nTotal,2000",
        "agua\nagua\npan\nagua",
    ],
)
def test_lists_as_people_save_them(text):
    assert shares(text) == pytest.approx({"AGUA": 0.75, "PAN": 0.25})


def test_pairs_in_a_list_give_context():
    after = shares("de 900\nbuenos dias 100", ("BUENOS",))
    assert after["DIAS"] > 0.9


def test_a_number_in_running_text_is_no_count():
    result = shares("It was cold.\nIt was 1984\nIt was late.")
    assert result["WAS"] == result["IT"]


@given(st.text("ab'19.,;e-# \t\n\"", max_size=60))
def test_any_text_gives_probabilities(text):
    assert 0 <= sum(shares(text).values()) <= 1 + 1e-9


def test_a_count_may_come_before_a_phrase():
    assert shares("900,de\n100,buenos dias", ("BUENOS",))["DIAS"] > 0.9


@pytest.mark.parametrize("missing", ["", "n/a", "#DIV/0!"])
def test_a_word_with_no_count_is_as_rare_as_any(missing):
    result = shares(f"Words\nagua,6\nsal,{missing}\npan,1\ntotal,2")
    assert result == pytest.approx({"AGUA": 0.6, "SAL": 0.1, "PAN": 0.1, "TOTAL": 0.2})
