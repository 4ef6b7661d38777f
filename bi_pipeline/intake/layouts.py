"""Layouts: short TOML files that say what a table's columns mean."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.home import BRANCHES

Layout = TypeVar("Layout", bound=BaseModel)


def load_layouts(folders: Iterable[Path], branch: str, model: type[Layout]) -> dict[str, Layout]:
    """A branch's layouts by name. A later folder overrides an earlier one's layout of the same name."""
    layouts = {}
    for folder in folders:
        for path in sorted(folder.glob("[!.]*.toml")):
            values = _read(path)
            stated = values.pop("branch", None)
            if stated not in BRANCHES:
                raise InputError(f'{path}: start the layout with branch = "payroll" or branch = "revenue".')
            if stated == branch:
                layouts[path.stem] = _validate(path, values, model)
    return layouts


def choose_layout(layouts: Mapping[str, Layout], name: str) -> Layout:
    stem = name.removesuffix(".toml")
    if stem not in layouts:
        raise InputError(
            f'There is no layout "{name}". {suggestion(stem, layouts)} Your own go in layouts/ in the home.'
        )
    return layouts[stem]


def layout_text(branch: str, values: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    """A layout as TOML. A mapping among `values` becomes a section, with one line for each of its keys."""
    lines = [f'branch = "{branch}"', *(f"# {' '.join(comment.split())}" for comment in comments)]
    lines += [_entry(key, value) for key, value in values.items() if not isinstance(value, Mapping)]
    for name, section in values.items():
        if isinstance(section, Mapping) and section:
            lines += ["", f"[{name}]", *(_entry(key, value) for key, value in section.items())]
    return "\n".join(lines) + "\n"


def _entry(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entry(key, each) for key, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_user_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _validate(path: Path, values: Mapping[str, Any], model: type[Layout]) -> Layout:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise InputError(
            "\n".join(f"{path}: {_describe_error(problem, model)}" for problem in error.errors())
        ) from None


def _describe_error(problem: ErrorDetails, model: type[BaseModel]) -> str:
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "missing":
        return f'"{key}" is missing.'
    if problem["type"] == "extra_forbidden":
        schema = model.model_json_schema()
        tables = [schema, *schema.get("$defs", {}).values()]
        known = {name for table in tables for name in table.get("properties", ())}
        return f'a layout has no key "{key}". {suggestion(str(problem["loc"][-1]), known)}'
    cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
    return f'"{key}": {cause}.' if key else f"{cause}."
