"""Invented careers, modelled loosely on those of the federal executive."""

import unicodedata
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Career:
    """A pay scale. `entry_pay` is in minimum wages, so that it suits any year of the law tables."""

    name: str
    entry_pay: float
    steps: int
    bonus: float = 0.0
    hazard_share: float = 0.0
    hours: int = 40
    exclusive: bool = False
    subsidio: bool = False
    code: int = 0

    @property
    def ascii_name(self) -> str:
        """The name as payroll systems write it, marked as synthetic."""
        plain = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        return f"{plain.replace(',', '').upper()} SINTETICO"


BASE_CAREERS = (
    Career("Professor", 4.1, 9, bonus=1.15, hazard_share=0.15, exclusive=True),
    Career("Assistente", 1.8, 12, bonus=0.3),
    Career("Técnico", 2.2, 10, bonus=0.5, hazard_share=0.4),
    Career("Analista", 4.6, 8, bonus=0.7),
    Career("Policial", 9.0, 4, subsidio=True),
    Career("Médico", 3.2, 8, bonus=0.6, hazard_share=0.7, hours=20),
    Career("Auditor", 14.5, 7, subsidio=True),
    Career("Enfermeiro", 3.0, 10, bonus=0.4, hazard_share=0.8, hours=30),
)
PROFESSOR, ASSISTANT, TECHNICIAN, ANALYST, OFFICER, DOCTOR, AUDITOR, NURSE = range(len(BASE_CAREERS))


def careers(count: int) -> tuple[Career, ...]:
    """The base careers, followed by variants of them on slightly different scales."""
    catalogue = []
    for index in range(count):
        variant, model = index // len(BASE_CAREERS), BASE_CAREERS[index % len(BASE_CAREERS)]
        catalogue.append(
            replace(
                model,
                name=f"{model.name}, carreira {variant + 1}" if variant else model.name,
                entry_pay=model.entry_pay * (1 - 0.007 * (variant * 7 % 41)),
                code=(901 + index % len(BASE_CAREERS)) * 1000 + variant + 1,
            )
        )
    return tuple(catalogue)


def career_shares(count: int) -> NDArray[np.float64]:
    """Each career's share of the staff: a few are very large, and the last have a handful of people."""
    rank = np.arange(1, count + 1)
    sizes: NDArray[np.float64] = np.exp(-rank / 45) / rank
    return sizes / float(sizes.sum())
