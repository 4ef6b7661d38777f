"""Which files of an inbox are input, and the options that each is read with."""

import re
import tomllib
import zipfile
from pathlib import Path

from pydantic import ValidationError

from bi_pipeline.errors import InputError, suggestion
from bi_pipeline.files import read_user_text
from bi_pipeline.intake.inputs import ReadOptions

# Options, unfinished downloads, and what file managers and spreadsheets leave beside a file.
_BYPRODUCT = re.compile(
    r"(^|/)(\.|~\$|thumbs\.db$|desktop\.ini$)|\.(toml|part|crdownload|filepart|tmp)$", re.I
)
_DOCUMENT = re.compile(
    r"\.(pdf|docx?|odt|rtf|pptx?|odp|md|eml|msg|p7s|sig|asc|md5|sha\d*|lnk|url|exe|bat|sh|py"
    r"|png|jpe?g|gif|bmp|tiff?|webp|heic|svg|mp[34])$",
    re.I,
)
_PROSE_SAMPLE_BYTES = 8192


def input_paths(folder: Path) -> dict[str, Path]:
    """The input files under a folder, by their path inside it."""
    return {name: path for name, path in _paths(folder).items() if not _DOCUMENT.search(name)}


def document_names(folder: Path) -> list[str]:
    """The letters, pictures and other files whose names show that they hold no table."""
    return [name for name in _paths(folder) if _DOCUMENT.search(name)]


def is_document(path: Path) -> bool:
    """Whether a file that could not be read is a note or a zip of documents, rather than a bad export."""
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/")]
        except zipfile.BadZipFile:
            return False
        return bool(names) and all(map(_DOCUMENT.search, names))
    with path.open("rb") as file:
        sample = file.read(_PROSE_SAMPLE_BYTES).replace(b"\0", b"")
    has_fields = re.search(rb"\d{20}|([;|\t].*){2}|(,\S.*){2}|(\S {3,}.*){3}|<html", sample, re.I)
    return path.suffix.lower() == ".txt" and len(sample.split()) > 2 and not has_fields


def options_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.toml")


def load_options(path: Path) -> ReadOptions:
    source = options_path(path)
    try:
        return ReadOptions.model_validate(tomllib.loads(read_user_text(source)))
    except FileNotFoundError:
        return ReadOptions()
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source.name} is not valid TOML: {error}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        known = key in ReadOptions.model_fields
        cause = (
            f"{fault['msg']}." if known else f"no such option. {suggestion(key, ReadOptions.model_fields)}"
        )
        raise InputError(f'{source.name}, "{key}": {cause}') from None


def _paths(folder: Path) -> dict[str, Path]:
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {name: path for name, path in paths.items() if not _BYPRODUCT.search(name) and path.is_file()}
