"""Faults and conflicts in what auditors enter. The report shows them too, so they can be translated."""

from collections.abc import Sequence
from decimal import Decimal

from bi_pipeline.errors import UserError
from bi_pipeline.language import money
from bi_pipeline.translation import Translator

ENGLISH = Translator("en")
MAX_ERRORS_SHOWN = 10


class CaseError(UserError):
    """`message` is marked with `N_`. A `Decimal` among its `values` is a sum of money."""

    def __init__(self, message: str, /, **values: object) -> None:
        self.message, self.values = message, values
        super().__init__(self.translated(ENGLISH))

    def translated(self, _: Translator) -> str:
        values = {
            name: money(value, _.language) if isinstance(value, Decimal) else value
            for name, value in self.values.items()
        }
        return _.gettext(self.message).format(**values)


def raise_if_errors(errors: Sequence[str], _: Translator = ENGLISH) -> None:
    if errors:
        hidden = len(errors) - MAX_ERRORS_SHOWN
        more = [_("… and {n} more.", n=hidden)] if hidden > 0 else []
        raise UserError("\n".join([*errors[:MAX_ERRORS_SHOWN], *more, _("Nothing was recorded.")]))
