"""Series names: derived from a file's name, and compared across spellings."""

import re
from pathlib import PurePosixPath

from bi_pipeline.intake.names import fold, unaccented
from bi_pipeline.intake.periods import is_month_name
from bi_pipeline.revenue.sources.price_indices import IPCA_RATE, SGS_IPCA

DEFAULT_SERIES = "revenue"
SEPARATOR = " / "

_SGS_CODE = re.compile(r"sgs[._-]?(\d+)", re.I)
_VERSION_WORD = re.compile(
    r"(19[89]|20[0-4])\d([01]\d([0-3]\d)?)?|[0-3]?\d|[0-3]\d(\d\d)?(19|20)\d\d|v\d+|rev\d*|a|ate|to|de"
    r"|copia|copy|final|nov[oa]|new|old|revis\w+|corrig\w+|correct\w+|atualiz\w+|updated?|fixed"
)


def name_from_file(file_name: str) -> str:
    """The file's name without what differs between exports: `ICMS_2024-03 (1).csv` gives `ICMS`."""
    if code := _SGS_CODE.search(file_name):
        return IPCA_RATE if code[1] == SGS_IPCA else f"sgs_{code[1]}"
    path = PurePosixPath(file_name)
    stem = re.sub(r" *\(\d+\)", "", path.stem if path.suffix[1:].isalpha() else path.name)
    pieces = re.findall(r"([^\W_]+)([\W_]*)", stem)
    dated = [index for index, (word, _) in enumerate(pieces) if re.search(r"(19|20)\d\d", word)]

    def is_version_word(index: int, word: str) -> bool:
        is_part_of_date = any(abs(index - year) <= 2 for year in dated)
        if is_month_name(word) or (len(word) < 3 and not re.fullmatch(r"v\d", word, re.I)):
            return is_part_of_date and (is_month_name(word) or bool(_VERSION_WORD.fullmatch(fold(word))))
        month, year = word[:-2].rstrip("0123456789"), word[-2:]
        return bool(_VERSION_WORD.fullmatch(fold(word))) or (year.isdecimal() and is_month_name(month))

    kept = "".join(word + gap for index, (word, gap) in enumerate(pieces) if not is_version_word(index, word))
    return kept.rstrip(" _.-") or DEFAULT_SERIES


def series_key(name: str) -> str:
    """The name without differences of case, accents and spacing."""
    return " ".join(unaccented(name).split())
