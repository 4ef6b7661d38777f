"""The trails of a home: the built-in ones and the user's own."""

import re
import unicodedata
from pathlib import Path

from bi_pipeline.errors import UserError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.home import Home
from bi_pipeline.payroll.audit.engine import Audit
from bi_pipeline.payroll.audit.trail import Trail, parse_trail
from bi_pipeline.payroll.law import load_law

BUILT_IN = Path(__file__).parents[1] / "trails"

# The asset of a trail called `runs` would take the name of the table `trail_runs`.
RESERVED = {"runs"}


def load_audit(home: Home) -> Audit:
    """The home's enabled trails, with its law tables and its language."""
    law = load_law(home.law, home.settings.audit.body)
    return Audit(tuple(load_trails(home)), law, home.settings.language)


def built_in_trails() -> list[Trail]:
    return [parse_trail(path.stem, path.read_text(encoding="utf-8")) for path in _sql_files(BUILT_IN)]


def load_trails(home: Home) -> list[Trail]:
    """Every enabled trail. One that cannot be read is still listed, with its fault."""
    trails = {trail.name: trail for trail in built_in_trails()}
    for path in _sql_files(home.trails):
        trail = _load_user_trail(path, taken=RESERVED | set(trails))
        trails[trail.name] = trail
    disabled = home.settings.audit.disabled
    for name in disabled:
        if name not in trails:
            raise UserError(f'"audit.disabled": there is no trail "{name}". {suggestion(name, trails)}')
    return [trail for name, trail in trails.items() if name not in disabled]


def _sql_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.[sS][qQ][lL]") if not path.name.startswith("."))


def _load_user_trail(path: Path, taken: set[str]) -> Trail:
    name, file = _slug(path.stem), f"trails/{path.name}"
    if name in taken:
        fault = f'the name "{name}" is taken. Rename the file.'
        while name in taken:
            name += "_again"
    else:
        try:
            return parse_trail(name, _read_text(path), file)
        except UserError as error:
            fault = str(error)
    return Trail(name, text="", title=path.name, file=file, fault=fault)


def _slug(stem: str) -> str:
    plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "_", plain.lower()).strip("_")[:80] or "unnamed"


def _read_text(path: Path) -> str:
    try:
        return read_user_text(path)
    except OSError as error:
        raise UserError(f"the file cannot be read ({error.strerror}). Mend or remove it.") from None
