"""SQL for the keyed hashes that link one person across payrolls and registries.

The key is the connection's variable `cpf_key`, so that no query or error can show it.
"""


def link_key_sql(cpf: str, name: str) -> str:
    """The hash of a CPF's six middle digits and the whole name. A masked and a whole CPF give the same."""
    masked = rf"regexp_extract({cpf}, '^\s*[*xX#]{{3}}\.?(\d{{3}}\.?\d{{3}})-?[*xX#]{{2}}\s*$', 1)"
    middle = f"coalesce(substr({_digits(cpf)}, 4, 6), nullif(replace({masked}, '.', ''), ''))"
    return _keyed_hash(f"{middle} || '|' || {folded_name_sql(name)}")


def birth_key_sql(name: str, birth_date: str) -> str:
    """The hash of a whole name and a date of birth."""
    return _keyed_hash(f"{birth_date}::VARCHAR || '|' || {folded_name_sql(name)}")


def cpf_valid_sql(cpf: str) -> str:
    """Whether a whole CPF's check digits are right. NULL for one that is masked, empty or all zeros."""
    number = f"nullif(try_cast(replace(replace({cpf}, '.', ''), '-', '') AS BIGINT), 0)"
    digits = [f"n // {10 ** (10 - index)} % 10" for index in range(11)]
    checks = [
        f"({' + '.join(f'{digit} * {count + 1 - index}' for index, digit in enumerate(digits[:count]))})"
        f" * 10 % 11 % 10 = {digits[count]}"
        for count in (9, 10)
    ]
    # Eleven equal digits pass the arithmetic, and are never issued.
    is_valid = f"n < {10**11} AND n % 11111111111 <> 0 AND {' AND '.join(checks)}"
    return f"list_transform([{number}], lambda n: {is_valid})[1]"


def _digits(cpf: str) -> str:
    number = f"nullif(try_cast(replace(replace({cpf}, '.', ''), '-', '') AS UBIGINT), 0)"
    return f"lpad({number}::VARCHAR, 11, '0')"


def folded_name_sql(name: str) -> str:
    """Only the letters count, since systems differ in accents, apostrophes and spaces."""
    # Taking the spaces out first leaves the slow expression nothing to replace in most names.
    return (
        f"nullif(regexp_replace(upper(strip_accents(replace({name}, ' ', ''))), '[^A-Z0-9]+', '', 'g'), '')"
    )


def _keyed_hash(text: str) -> str:
    return f"left(sha256(getvariable('cpf_key') || {text}), 16)"
