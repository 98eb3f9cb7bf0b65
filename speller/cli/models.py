"""`speller models`."""

from argparse import Namespace

from decoder.errors import SpellerError
from decoder.settings import Settings
from speller.cli.common import Reply
from speller.home import User
from speller.models import go_back_to, list_models, write_missing_reports


def models(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    write_missing_reports(user)
    stored = list_models(user)
    if arguments.use:
        if arguments.use > len(stored):
            raise SpellerError(
                f"{user.name} has {len(stored)} models. Run `speller models` without --use to list them."
            )
        go_back_to(user, stored[arguments.use - 1].path)
        stored = list_models(user)
    rows = [
        {
            "number": number,
            "model": str(one.path),
            "report": str(one.report) if one.report else None,
            "in_use": one.in_use,
            "origin": one.model.origin if one.model else None,
            "chars_per_min": one.model.validation.chars_per_min if one.model else None,
        }
        for number, one in enumerate(stored, 1)
    ]
    lines = [f"{number:3}  {one.description}{' (in use)' * one.in_use}" for number, one in enumerate(stored, 1)]
    advice = "--use NUMBER goes back to one." if stored else f"{user.name} has no model yet. Typing makes one."
    return Reply({"models": rows}, [*lines, advice])
