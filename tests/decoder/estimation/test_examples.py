import numpy as np

from decoder.estimation.examples import checked_examples
from tests.support.evoked import examples, halves


def test_no_character_is_split_between_folds():
    characters = np.tile([7, 3, 50, 9, 11, 12], 10)
    folds = examples(60, characters).folds(4)
    assert set(folds) == {0, 1, 2, 3}
    assert all(len(set(folds[characters == character])) == 1 for character in characters)


def test_without_enough_characters_folds_are_contiguous_blocks():
    for characters in (None, np.zeros(40)):
        assert examples(40, characters).folds(4).tolist() == np.arange(4).repeat(10).tolist()


def test_a_half_sequence_needs_its_target_and_a_rival():
    epochs, targets = halves(30)
    present = np.ones((30, 6), bool)
    present[0, targets[0]] = False
    present[1] = np.arange(6) == targets[1]
    assert np.array_equal(checked_examples(epochs, targets, present, None).epochs, epochs[2:])
