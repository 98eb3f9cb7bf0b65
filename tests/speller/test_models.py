import json
from dataclasses import replace

import numpy as np
from benchmarks.learning_stream import Stream, from_nothing

from decoder.selecting import Selector
from decoder.settings import Settings
from speller.cli import main
from speller.home import User
from tests.support.learning import characters, fitted, type_keys


def test_a_learnt_model_gets_its_report_and_the_person_can_go_back(capsys):
    user, learner = User(Settings(), "Test"), from_nothing(characters())
    type_keys(Selector(learner), Stream(characters()), [7, 30])
    replace(fitted(), experience=None).save(first := user.models / "model-20200101-090000.npz")
    learner.model().save(user.models / "model-20200102-090000.npz")
    (user.models / "spare-20200103-090000.npz").write_bytes(np.arange(9).tobytes())

    def listed(*arguments):
        assert main(["models", "--user", "Test", "--json", *arguments]) == 0
        return json.loads(capsys.readouterr().out)["models"]

    before = listed()
    assert [(one["origin"], one["in_use"]) for one in before] == [
        (None, False),
        ("typing", True),
        ("calibration", False),
    ]
    assert "own selections stand in" in (user.models / "model-20200102-090000.html").read_text("utf-8")
    assert len(listed("--use", "3")) == 4
    assert user.current_model().read_bytes() == first.read_bytes()
