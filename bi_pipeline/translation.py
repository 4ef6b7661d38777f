"""Translating messages through the gettext catalogue.

Messages are written in English where they are used, with `{name}` placeholders:

| Where | Call |
|---|---|
| Python, with a `Translator` named `_` | `_("…")`, `_.ngettext("…", "…", n)`, `_.pgettext("context", "…")` |
| Python, before the language is known | `N_("…")`, and later `_(message)` |
| Templates and scripts | `_("…")`, `ngettext("…", "…", n)` |
| Built-in trails | `gettext('…')`, and the header's title |

`make translations` collects them into the catalogue.
"""

from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from bi_pipeline.language import Language, number

if TYPE_CHECKING:
    from babel.messages import Catalog

CATALOGUES: dict[Language, Path] = {"pt-BR": Path(__file__).parent / "locales/pt_BR.po"}
"""English is the source language, and has none."""


def N_(message: str) -> str:
    """Mark a message for extraction, without translating it yet."""
    return message


@dataclass(frozen=True)
class Translator:
    language: Language

    def __call__(self, message: str, /, **values: object) -> str:
        """The translation, with its placeholders filled in."""
        return self.gettext(message).format(**values)

    def gettext(self, message: str) -> str:
        """The translation, with its placeholders left as they are."""
        return _compiled(self.language).gettext(message)

    def ngettext(self, singular: str, plural: str, n: int, /, **values: object) -> str:
        """The form for `n`, which also fills the placeholder `{n}`."""
        text = _compiled(self.language).ngettext(singular, plural, n)
        return text.format(n=number(n, self.language), **values)

    def pgettext(self, context: str, message: str) -> str:
        return _compiled(self.language).pgettext(context, message)


def read_catalogue(language: Language) -> "Catalog":
    from babel.messages.pofile import read_po

    with CATALOGUES[language].open("rb") as file:
        return read_po(file, abort_invalid=True)


@cache
def _compiled(language: Language) -> NullTranslations:
    """The catalogue is compiled in memory, so there is no .mo file to fall behind it."""
    if language not in CATALOGUES:
        return NullTranslations()

    from babel.messages.mofile import write_mo

    compiled = BytesIO()
    write_mo(compiled, read_catalogue(language))
    compiled.seek(0)
    return GNUTranslations(compiled)
