import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.keyboard.priors import after_correction, board_prior
from speller.language import Prediction
from speller.language.offers import best_offer
from speller.text import keys as k
from tests.support.composing import english

KEYS = (*"ABCDEFGHIJKLMNOPQRSTUVWXYZ ", k.BACKSPACE, k.SPEAK, k.NEXT_PAGE, k.UNDO, k.EMPTY)


@given(
    st.text("QUESTION 7'.É", max_size=100),
    st.sampled_from([None, "A", k.SPEAK, k.NEXT_PAGE, k.NEW_MESSAGE]),
    st.floats(0, 1),
)
def test_every_key_stays_typeable_and_none_is_sure(text, last_key, doubt):
    offer = best_offer(english().predict(text, longest=3), 4)
    keys = (*map(k.word_key, offer.suggestions), *KEYS)
    *live, empty = board_prior(keys, offer, last_key, doubt)
    assert sum(live) == pytest.approx(1)
    assert 0.0025 < min(live) < max(live) < 0.76
    assert empty == 0


def test_a_word_on_offer_takes_its_share_from_its_next_letter():
    prediction = Prediction("T", {"THE": 0.6, "TO": 0.4}, {"H": 0.6, "O": 0.4}, 0.0)
    h, o, _ = board_prior(("H", "O", "X"), best_offer(prediction, 0), None, 0)
    assert h > o
    h, o, the = board_prior(("H", "O", k.word_key("THE")), best_offer(prediction, 1), None, 0)
    assert the > o > h


def test_doubt_goes_to_the_key_that_would_put_things_right():
    prior = dict(zip(KEYS, board_prior(KEYS, None, k.NEW_MESSAGE, 0.4), strict=True))
    assert max(prior, key=prior.get) == k.UNDO


def test_a_correction_without_earlier_probabilities_changes_nothing():
    assert after_correction(("A", "B"), (0.7, 0.3), {}, "A", 0.1) == (0.7, 0.3)
