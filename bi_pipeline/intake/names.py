"""Names compared without regard to case, accents, spaces or punctuation."""

import re
import unicodedata
from functools import lru_cache


def unaccented(text: str) -> str:
    """`text` in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


def fold_words(name: str) -> str:
    """As `fold`, and `MesFolha` as `mes_folha`."""
    return fold(
        re.sub(r"(?<=[a-zà-ÿ])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[^\W\d]{4})(?=\d)", " ", name)
    )


def without_marks(name: str) -> str:
    """`Total líquido * (14) (R$)` as `Total líquido`: without footnote marks and the unit."""
    marks = r"(\s*([(\[](\d\d?|[a-zA-Z*]|[ivxIVX]+|R\$)[)\]]|\*\d{0,2}|[¹²³⁴⁵⁶⁷⁸⁹⁰]))+$"
    return re.sub(marks, "", name[:500]) or name


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """`Remuneração básica (R$)` as `remuneracao_basica_r`."""
    return "_".join(re.findall(r"[^\W_]+", unaccented(text)))
