"""Synthetic wide payrolls under a given header, with their true totals.

A header is written `Name=role;Name=role`. A role that is not one of these is the text of every cell:

    name, id, post, count     what they say
    b, E, e                   basic pay; another earning that most have; one that few have
    o                         an earning that the stated gross and net leave out
    d, s                      a deduction that all have; one that few have
    r, 0                      a reference salary; a column of zeros
    G, D, L                   the gross, the total of deductions, the net

A leading `-` writes an amount as negative. An amount without a name counts, but is not in the file.
"""

import random
from decimal import Decimal

_RANGES = {"b": (1, 2000, 9000), "E": (0.8, 100, 2000), "e": (0.2, 50, 3000), "o": (0.5, 100, 1500)}
_RANGES |= {"d": (1, 50, 300), "s": (0.2, 20, 200), "r": (1, 2000, 9000), "0": (0, 0, 0)}
_POSTS = ("Analista", "Motorista", "Professor")


def synthetic_payroll(header, rows=60, seed=0):
    """The lines of the file, and its count of payslips, gross and deductions."""
    generator = random.Random(seed)
    columns = [column.rpartition("=")[::2] for column in header.split(";")]
    lines, gross, deductions = [";".join(name for name, _ in columns if name)], 0, 0
    for number in range(rows):
        cents = [_draw(generator, role.lstrip("-")) for _, role in columns]
        earned, outside, withheld = (
            sum(each for each, (_, role) in zip(cents, columns, strict=True) if role.lstrip("-") in roles)
            for roles in ({"b", "E", "e"}, {"o"}, {"d", "s"})
        )
        totals = {"G": earned, "D": withheld, "L": earned - withheld}
        texts = {
            "name": f"PESSOA {_letters(number)} EXEMPLO",
            "id": str(7000 + 13 * number),
            "post": _POSTS[number % 3],
            "count": str(number % 30),
        }
        cells = [
            _money(totals.get(role.lstrip("-"), each), role)
            if role.lstrip("-") in {*_RANGES, *totals}
            else texts.get(role, role)
            for each, (name, role) in zip(cents, columns, strict=True)
            if name
        ]
        lines.append(";".join(cells))
        gross, deductions = gross + earned + outside, deductions + withheld
    return lines, (rows, str(Decimal(gross).scaleb(-2)), str(Decimal(deductions).scaleb(-2)))


def _draw(generator, role):
    share, low, high = _RANGES.get(role, (0, 0, 0))
    return generator.randint(100 * low, 100 * high) if generator.random() < share else 0


def _money(cents, role):
    return f"{(-cents if role.startswith('-') else cents) / 100:.2f}".replace(".", ",")


def _letters(number):
    return "".join(chr(ord("A") + int(digit)) for digit in f"{number:03d}")
