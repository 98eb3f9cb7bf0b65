from argparse import Namespace

import pytest
from benchmarks import decoding

from decoder.errors import SpellerError


def test_it_runs_on_a_folder_with_only_some_of_the_data(data, tmp_path, capsys):
    (tmp_path / "akimpech").mkdir()
    for name in ("p01.npz", "p03.npz"):
        (tmp_path / "akimpech" / name).write_bytes((data / "akimpech" / name).read_bytes())
    result = decoding.run(Namespace(data=tmp_path, decoders=["swlda"], faults=False))
    assert set(result) == {"akimpech_full", "akimpech_short"}
    ours, peer = result["akimpech_short"].values()
    lead = peer["default_ahead_by"]["hit_rate"]
    assert lead["low"] < lead["mean"] == pytest.approx(ours["hit_rate"] - peer["hit_rate"])
    decoding.show(result)
    assert f"{ours['hit_rate']:.3f}" in capsys.readouterr().out


def test_an_empty_folder_is_named(tmp_path):
    with pytest.raises(SpellerError, match="Set --data"):
        decoding.run(Namespace(data=tmp_path, decoders=[], faults=False))
