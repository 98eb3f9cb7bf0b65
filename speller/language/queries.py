"""What the keyboard and the neural model's process say to each other."""

from msgspec import Struct

from decoder.settings import LanguageSettings
from speller.language.model import LanguageModel
from speller.language.prediction import Prediction


class Query(Struct, frozen=True):
    """The arguments of `LanguageModel.predict`."""

    text: str
    passed: tuple[str, ...] = ()
    letters: tuple[dict[str, float], ...] = ()
    typeable: str | None = None
    longest: int = LanguageSettings().longest

    def put_to(self, language: LanguageModel) -> Prediction:
        return language.predict(
            self.text, self.passed, letters=self.letters, longest=self.longest, typeable=self.typeable
        )


class PredictorJob(Struct, frozen=True):
    """`words` is the text of the user's file, as the keyboard read it."""

    settings: LanguageSettings
    weights: str
    prompt: str
    words: str


class Request(Struct, frozen=True):
    """`lessons` are all those since the keyboard started, so that a skipped request or a restart loses none."""

    number: int
    query: Query
    lessons: tuple[tuple[str, str], ...]


class Answer(Struct, frozen=True):
    """`cpu_s` is the processor time that it took."""

    number: int
    prediction: Prediction
    cpu_s: float
