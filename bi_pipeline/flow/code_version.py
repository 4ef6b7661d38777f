"""Code versions: a digest of the code that a function or module can reach, and of the files that it reads.

The digest is taken from syntax trees, so comments, docstrings and formatting do not change it. A module
reaches what it imports, at any depth, and the data files and folders beside it that it names in a string.
"""

import ast
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import bi_pipeline
from bi_pipeline.files import digest, file_sha256, file_signature, write_text

PACKAGE = Path(bi_pipeline.__file__).parent

# The release number changes no result. Settings and law count by their values. Dagster only calls the code.
_IGNORED = re.compile(r"bi_pipeline(\.(settings|home|defs|flow|payroll\.law\.loading)(\..*)?)?")
# Parsing the package takes about a second, so the versions are kept beside its bytecode.
_CACHE = PACKAGE / "__pycache__" / "code_versions.json"
_FILE_NAME = re.compile(r"\w[\w./-]{0,100}")


@dataclass(frozen=True)
class _Module:
    digest: str
    imports: frozenset[str]


def module_version(name: str) -> str:
    return _cached(name, lambda: _modules_version([name]))


def function_version(function: Callable[..., object]) -> str:
    """The version of a function's body, and of the modules and neighbouring functions that it uses."""
    module, name = function.__module__, function.__name__
    return _cached(f"{module}:{name}", lambda: _function_version(module, name))


def _modules_version(names: Iterable[str]) -> str:
    return digest([_module(name).digest for name in sorted(reachable_modules(names))])


def _function_version(module: str, name: str) -> str:
    tree = _parse(module)
    found = next(node for node in _nodes(module) if isinstance(node, ast.FunctionDef) and node.name == name)
    body = _without_docstrings(found.body)
    nodes = [node for statement in body for node in ast.walk(statement)]
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    modules = [source for imported, source in _imports([*tree.body, *nodes]) if imported in used]
    helpers = [
        node.name for node in tree.body if isinstance(node, ast.FunctionDef) and node.name in used - {name}
    ]
    return digest(
        _dump(body), _modules_version(modules), [_function_version(module, each) for each in helpers]
    )


def _cached(key: str, compute: Callable[[], str]) -> str:
    package, versions = _load_cache()
    if key not in versions:
        versions[key] = compute()
        with suppress(OSError):  # A read-only installation does without.
            write_text(_CACHE, json.dumps({package: versions}))
    return versions[key]


@cache
def _load_cache() -> tuple[str, dict[str, str]]:
    files = sorted(path for path in PACKAGE.rglob("*.*") if "__pycache__" not in path.parts)
    package = digest([(path, file_signature(path)) for path in files])
    try:
        return package, json.loads(_CACHE.read_text(encoding="utf-8"))[package]
    except (OSError, ValueError, KeyError):
        return package, {}


def reachable_modules(names: Iterable[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name not in found and not _IGNORED.fullmatch(name):
            found.add(name)
            waiting += _module(name).imports
    return found


def data_files(name: str) -> list[Path]:
    """The files beside a module, or in folders beside it, whose names stand in it as strings."""
    folder = _source(name).parent
    strings = {node.value for node in _nodes(name) if isinstance(node, ast.Constant)}
    named = [folder / text for text in strings if isinstance(text, str) and _FILE_NAME.fullmatch(text)]
    files = [path for path in named if path.is_file()]
    for path in named:
        if path.is_dir() and not (path / "__init__.py").exists():
            files += [file for file in path.rglob("[!.]*") if file.is_file()]
    return sorted(file for file in files if file.suffix not in (".py", ".pyc"))


@cache
def _module(name: str) -> _Module:
    imports = {module for _, module in _imports(_nodes(name))}
    if any(isinstance(node, ast.Name) and node.id == "__path__" for node in _nodes(name)):
        # A package that lists its own modules may import any of them.
        imports |= {f"{name}.{path.stem}" for path in _source(name).parent.iterdir()}
    files = [(file.name, _file_digest(file)) for file in data_files(name)]
    return _Module(digest(_dump(_parse(name)), files), frozenset(filter(_exists, imports)))


def _file_digest(path: Path) -> str:
    if path.suffix == ".sql":
        return digest(re.sub(r"(?m)^\s*--.*", "", path.read_text(encoding="utf-8")).split())
    return file_sha256(path)


def _imports(nodes: Iterable[ast.AST]) -> Iterator[tuple[str, str]]:
    """Each name that these statements import from the package, with the module that it comes from."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((a.asname or a.name, a.name) for a in node.names if _exists(a.name))
        elif isinstance(node, ast.ImportFrom) and node.module and _exists(node.module):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield alias.asname or alias.name, submodule if _exists(submodule) else node.module


def _dump(node: object) -> object:
    """A tree as nested lists. Empty fields are left out, since each version of Python adds some."""
    if isinstance(node, list):
        return [_dump(item) for item in _without_docstrings(node)]
    if isinstance(node, ast.AST):
        fields = ((name, value) for name, value in ast.iter_fields(node) if value not in (None, []))
        return [type(node).__name__, *([name, _dump(value)] for name, value in fields if name != "ctx")]
    return repr(node)


def _without_docstrings(nodes: list[ast.stmt]) -> list[ast.stmt]:
    return [
        node for node in nodes if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
    ]


@cache
def _nodes(name: str) -> list[ast.AST]:
    return list(ast.walk(_parse(name)))


@cache
def _parse(name: str) -> ast.Module:
    return ast.parse(_source(name).read_bytes())


@cache
def _exists(name: str) -> bool:
    return name.partition(".")[0] == PACKAGE.name and _source(name).is_file()


@cache
def _source(name: str) -> Path:
    path = PACKAGE.parent.joinpath(*name.split("."))
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_name(f"{path.name}.py")
