"""The user's own assets, from the Python files in the home's `assets/`."""

import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

import dagster as dg

from bi_pipeline.defs.decorator import DECLARATIONS
from bi_pipeline.errors import UserError
from bi_pipeline.home import Home

Asset = dg.AssetsDefinition | dg.AssetSpec


def load_own_assets(home: Home, partitions: dg.PartitionsDefinition) -> list[Asset]:
    """Every asset and asset check. Those made by `monthly_asset` get the home's partitions."""
    found = {
        id(value): value
        for module in _load_modules(home)
        for value in vars(module).values()
        if isinstance(value, Asset)
    }
    own: list[Asset] = []
    for asset in found.values():
        declared = DECLARATIONS.get(asset) if isinstance(asset, dg.AssetsDefinition) else None
        if not declared:
            own.append(asset)
        elif not declared.function.__module__.startswith("bi_pipeline."):  # Else imported, to name in `deps`.
            define = dg.asset(partitions_def=partitions, **declared.options)
            own.append(define(declared.function))
    return dg.with_source_code_references(own)  # type: ignore[return-value]


def _load_modules(home: Home) -> list[ModuleType]:
    """The files may import each other by name. They are read anew each time, so that a reload sees edits."""
    paths = sorted(home.assets.glob("[!.]*.py"))
    before = set(sys.modules)
    sys.path.append(str(home.assets))
    importlib.invalidate_caches()
    try:
        return [_load(path) for path in paths]
    finally:
        sys.path.remove(str(home.assets))
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "").is_relative_to(home.assets):
                del sys.modules[name]


def _load(path: Path) -> ModuleType:
    importable = path.stem.isidentifier() and importlib.util.find_spec(path.stem)
    try:
        if importable and importable.origin == str(path):
            return importlib.import_module(path.stem)
        # Its name is taken, as `csv.py`'s is, or is no module name.
        module = sys.modules[f"own_{path.stem}"] = ModuleType(f"own_{path.stem}")
        module.__file__ = str(path)
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        raise UserError(
            f"assets/{path.name}, line {line}: {type(error).__name__}: {error}. Mend or remove the file."
        ) from None
    return module
