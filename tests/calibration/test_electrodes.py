import numpy as np

from calibration.electrodes import smallest_electrode_set
from calibration.training import TrainingSet, fit_training_set
from decoder.signal.filtering import Preprocessing
from tests.support.evoked import halves


def test_copies_dead_and_unrelated_electrodes_are_not_needed():
    epochs, targets = halves(240, 2, size=1.5)
    unrelated = halves(240, 2, size=0, seed=1)[0]
    training = TrainingSet(
        epochs=np.concatenate([unrelated, 0 * epochs[:, :, :1], epochs, epochs[:, :, :1]], axis=2),
        targets=targets,
        present=np.ones((240, 6), bool),
        characters=np.arange(240) // 30,
        channels=("T7", "T8", "dead", "Pz", "reference", "copy"),
        preprocessing=Preprocessing(),
        timing=None,
        source_sfreq=256,
        recordings=(),
    )
    assert smallest_electrode_set(training, fit_training_set(training)) in (("Pz", "reference"), ("reference", "copy"))
