"""The decoder's core: EEG chunks and markers go in, beliefs and selections come out. No I/O and no clock."""

from collections.abc import Callable

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.learning import Learner
from decoder.markers import Stamped
from decoder.model import Model
from decoder.selecting import Event, FrozenModel, Selector
from decoder.signal.epochs import Epocher, EpochEvent
from decoder.source import Source
from decoder.stopping import StopRule

__all__ = ["Chain", "Decoder", "Event"]


class Chain:
    """EEG and markers through the signal chain, and each step that comes out of it to `take`."""

    def __init__(self, epocher: Epocher, take: Callable[[EpochEvent], list[Event]]) -> None:
        self._epocher, self._take = epocher, take
        self.missing = epocher.missing

    @property
    def voided_flashes(self) -> int:
        return self._epocher.voided

    @property
    def recently_voided(self) -> float:
        """The share of the last few sequences' flashes that were void."""
        return sum(self._epocher.recent_voids) / len(self._epocher.recent_voids)

    @property
    def next_due(self) -> float:
        """No EEG stamped before this time can bring an event."""
        return self._epocher.next_due

    def push_eeg(self, samples: Floats, stamps: Floats) -> list[Event]:
        """Take [n_samples, n_source_channels] with their raw stamps."""
        return self._decode(self._epocher.push_eeg(samples, stamps))

    def push_marker(self, stamped: Stamped) -> list[Event]:
        return self._decode(self._epocher.push_marker(stamped))

    def finish(self) -> list[Event]:
        """The recording is over."""
        return self._decode(self._epocher.finish())

    def _decode(self, steps: list[EpochEvent]) -> list[Event]:
        return [event for step in steps for event in self._take(step)]


class Decoder(Chain):
    """Decodes one EEG source. `stop` is the rule for trials whose marker brings none.

    A `Model` stays as it is. A `Learner` improves with every trial, and can go on to the next source's decoder.
    A trial's target is never read.
    """

    def __init__(self, model: Model | Learner, source: Source, stop: StopRule | None = None) -> None:
        selector = Selector(model if isinstance(model, Learner) else FrozenModel(model), stop)
        super().__init__(Epocher(source, model.cutting, model.channels), selector.push)
        fitted = model.start if isinstance(model, Learner) else model
        if self.missing and fitted and not fitted.can_do_without(self.missing):
            raise SpellerError(
                f"{source.name} lacks {', '.join(self.missing)}, which the model cannot do without. "
                "Connect the missing electrodes, or calibrate again."
            )
