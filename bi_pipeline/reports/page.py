"""Rendering a self-contained HTML page, with its style, scripts and data inline."""

import base64
import hashlib
import html
import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps

from bi_pipeline import __version__
from bi_pipeline.language import Language
from bi_pipeline.reports.formatting import Formatter
from bi_pipeline.reports.palette import COLOURS
from bi_pipeline.translation import CATALOGUES, Translator, read_catalogue

FOLDER = Path(__file__).parent
COMMON_SCRIPTS = ("i18n.js", "dom.js", "table.js", "chart.js")
_SUMMARY = re.compile(rb'<meta name="bi-pipeline-summary" content="([^"]*)">')
_SUMMARY_SEARCH_BYTES = 4096


def render(
    template: str,
    language: Language,
    *,
    scripts: Sequence[str] = (),
    data: Mapping[str, object] | None = None,
    summary: Mapping[str, object] | None = None,
    **context: object,
) -> str:
    """`data` is for the `scripts`, `context` for the template, and `summary` for the index across months."""
    sources = [_d3(), _bundle(*COMMON_SCRIPTS, *scripts)] if scripts else []
    script_data = {"translations": _script_translations(language), "colours": COLOURS, **(data or {})}
    return (
        _environment(language)
        .get_template(template)
        .render(
            version=__version__,
            colours=COLOURS,
            scripts=sources,
            script_hashes=" ".join(map(_policy_hash, sources)) or "'none'",
            data=htmlsafe_json_dumps(script_data, dumps=_dumps),
            summary=_dumps(summary) if summary else None,
            **context,
        )
    )


def read_summary(path: Path) -> dict[str, Any] | None:
    """The summary in a page's head. None if the page is missing or was not made by `render`."""
    try:
        with path.open("rb") as file:
            found = _SUMMARY.search(file.read(_SUMMARY_SEARCH_BYTES))
        return dict(json.loads(html.unescape(found[1].decode()))) if found else None
    except (OSError, ValueError):
        return None


def _dumps(value: object) -> str:
    return json.dumps(value, default=float, allow_nan=False, ensure_ascii=False, separators=(",", ":"))


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    _ = Translator(language)
    environment.globals.update(_=_, ngettext=_.ngettext, fmt=Formatter(language))
    return environment


@cache
def _script_translations(language: Language) -> dict[str, str]:
    """The catalogue as `_` in the scripts reads it, with a key for each form of a plural."""
    translations: dict[str, str] = {}
    for message in read_catalogue(language) if language in CATALOGUES else ():
        if message.context or message.fuzzy or not message.id or not message.string:
            continue
        if isinstance(message.id, str):
            translations[message.id] = str(message.string)
        else:
            translations.update(zip(message.id, message.string, strict=True))
    return {source: text for source, text in translations.items() if text}


@cache
def _bundle(*names: str) -> str:
    return "\n".join(
        ['"use strict";', *((FOLDER / "scripts" / name).read_text(encoding="utf-8") for name in names)]
    )


@cache
def _d3() -> str:
    """D3 under its licence, which must go with every copy."""
    licence = (FOLDER / "vendor/d3/LICENSE").read_text(encoding="utf-8")
    return f"/*\n{licence}*/\n" + (FOLDER / "vendor/d3/d3.min.js").read_text(encoding="utf-8")


def _policy_hash(script: str) -> str:
    """A script's hash for the content security policy, which lets no other script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
