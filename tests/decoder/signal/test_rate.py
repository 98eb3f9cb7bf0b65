import numpy as np
import pytest

from decoder.signal.rate import even_rate


def stamps(kind, rate, declared, chunk, seconds=3):
    numbers = np.arange(3, seconds * rate)
    delays = np.random.default_rng(0).exponential(0.002, len(numbers))
    arrival = (numbers // chunk + 1) * chunk / rate + delays[numbers // chunk - 3 // chunk]
    before_last = chunk - 1 - numbers % chunk
    # What LSL does with a chunk that is pushed without stamps.
    back_dated = arrival - before_last / declared if declared else arrival
    return {"exact": numbers / rate, "on arrival": arrival, "back-dated": back_dated}[kind]


@pytest.mark.parametrize("kind", ["exact", "on arrival", "back-dated"])
@pytest.mark.parametrize(("rate", "declared"), [(200, 256), (250, 256), (250, 1000), (500, 256), (512, 0)])
def test_an_even_rate_is_found_however_it_is_stamped(kind, rate, declared):
    for chunk in (1, 12, 64):
        assert even_rate(stamps(kind, rate, declared, chunk), declared) == pytest.approx(rate, rel=0.005)


@pytest.mark.parametrize(("kind", "chunk"), [("exact", 1), ("exact", 12), ("on arrival", 12), ("back-dated", 12)])
@pytest.mark.parametrize("share", [0.1, 0.22, 0.5])
def test_lost_packets_are_not_a_slower_rate(kind, chunk, share):
    sent = stamps(kind, 256, 256, chunk, seconds=4)
    arrives = np.random.default_rng(0).random(len(sent)) > share
    assert even_rate(sent[arrives[np.arange(3, len(sent) + 3) // chunk - 3 // chunk]], 256) is None


def test_a_dropout_does_not_hide_a_long_recordings_rate():
    assert even_rate(np.delete(np.arange(20_000), np.s_[5000:5100]) / 200, 256) == pytest.approx(200)


@pytest.mark.parametrize("times", [np.empty(0), np.zeros(500), np.full(500, np.nan), np.arange(500) / 10])
def test_stamps_that_could_not_be_eegs_have_no_rate(times):
    assert even_rate(times, 0) is None
