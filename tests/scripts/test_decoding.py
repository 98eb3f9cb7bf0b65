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
    assert ours["flash_ms"] == 156.25
    decoding.show(result)
    assert f"{ours['hit_rate']:.3f}" in capsys.readouterr().out


def test_headlines_are_compared_with_the_strongest_peer_bare_or_guarded():
    rows = {
        "default": {"hit_rate": 0.9, "utility": 40},
        "closed_form": {"hit_rate": 0.9, "utility": 40},
        "swlda": {"hit_rate": 0.7, "utility": 20},
        "toeplitz_lda_guarded": {"hit_rate": 0.6, "utility": 30},
    }
    assert decoding.strongest_peers(rows) == {"hit_rate": "swlda", "utility": "toeplitz_lda_guarded"}


def test_an_empty_folder_is_named(tmp_path):
    with pytest.raises(SpellerError, match="Set --data"):
        decoding.run(Namespace(data=tmp_path, decoders=[], faults=False))
