"""A person's reports and models."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices

from speller.models import StoredModel, go_back_to, list_models
from speller.runs.reports import latest_report
from speller.runs.typing import report_learning
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.visit import Visit
from speller.start.widgets import WAY_ON, Action

# Chosen: weeks of daily typing. Each model has to be opened to be described.
_MOST_MODELS = 64


def show_report(visit: Visit, back: Action) -> None:
    work = partial(latest_report, visit.person.user)
    visit.wait_for("Writing the report", work, partial(open_report, visit, back), back)


def open_report(visit: Visit, back: Action, report: Path | None) -> None:
    ways_on = {"Continue": back}
    if report is None:
        visit.tell("No report yet", "There will be one after typing or calibrating.", ways_on=ways_on)
    elif QDesktopServices.openUrl(QUrl.fromLocalFile(str(report))):
        visit.tell("The report is opening in your browser", f"It is kept as {report}", ways_on=ways_on)
    else:
        visit.warn("No browser could be opened", f"Open this file in one yourself: {report}", ways_on=ways_on)


def show_models(visit: Visit, back: Action, start_afresh: Action) -> None:
    user = visit.person.user

    def work() -> list[StoredModel]:
        report_learning(user)
        return list_models(user, _MOST_MODELS)

    visit.wait_for("Opening the models", work, partial(_offer_models, visit, back, start_afresh), back)


def _offer_models(visit: Visit, back: Action, start_afresh: Action, models: list[StoredModel]) -> None:
    again = partial(_offer_models, visit, back, start_afresh, models)

    def use(stored: StoredModel) -> None:
        go_back_to(visit.person.user, stored.path)
        show_models(visit, back, start_afresh)

    def describe(stored: StoredModel) -> None:
        if stored.model is None:
            visit.warn("This model cannot be opened", stored.problem, ways_on={"Choose another": again})
            return
        ways_on: dict[str, Action] = {} if stored.in_use else {"Go back to it": partial(use, stored)}
        if stored.report:
            ways_on["See its report"] = partial(open_report, visit, again, stored.report)
        if stored.in_use:
            visit.tell("This model is in use", stored.description, ways_on=ways_on, back=again)
        else:
            kept = "A copy of it becomes the newest. Nothing is deleted, so you can change your mind."
            visit.tell("Go back to this model?", stored.description, kept, ways_on=ways_on, back=again)

    options = [
        Option(made + " (in use)" * stored.in_use, partial(describe, stored), detail.capitalize(), stored.in_use)
        for stored in models
        for made, _, detail in [stored.description.partition(": ")]
    ]
    explanation = "A model is what the speller has learnt of this person. If typing has got worse, go back to one."
    empty = "There are none yet. Typing makes the first."
    page = ChoicePage("Earlier models", explanation, lambda: options, back, empty=empty)
    if models and visit.settings.learning.enabled:
        page.button("Start afresh", start_afresh, WAY_ON)
    visit.show(page)
