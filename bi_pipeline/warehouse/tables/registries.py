"""Outside lists, and the payslips that they name."""

from bi_pipeline.warehouse.schema import MONEY, MONTH, PAYSLIP_ID, Column, Table

REGISTRY = Column("registry", "VARCHAR", "`deaths`, `expulsions`, `jobs`, `watch_list`, or a file's name.")
FILE = Column("file", "VARCHAR", "The list's file in `inbox/registries/`.")

REGISTRY_MATCHES = Table(
    "registry_matches",
    "One row per payslip and entry of a registry that names its person. It holds no CPF and no name.",
    (
        MONTH,
        PAYSLIP_ID,
        REGISTRY,
        Column("subject", "VARCHAR", "Who is listed: `person`, or the `deceased` who left the pension."),
        Column("match", "VARCHAR", "The strongest link: `cpf`, `mask_and_name` or `name_and_birth`."),
        Column("agrees", "BOOLEAN", "Whether the name or the birth date agrees; NULL if neither is known."),
        Column("start_date", "DATE", "The date of death, or when the sanction, job or other entry began."),
        Column("end_date", "DATE", "When it ends."),
        Column("details", "MAP(VARCHAR, VARCHAR)", "The entry's other cells, by `lower_case` column name."),
        FILE,
        Column("line", "BIGINT", "The entry's line there, counted from 1."),
    ),
)

REGISTRY_FILES = Table(
    "registry_files",
    "One row per list that counts in the month.",
    (
        MONTH,
        REGISTRY,
        FILE,
        Column("sha256", "VARCHAR", "The file's hash."),
        Column("listed_in", "VARCHAR", "The list's own month, from which it counts; NULL for every month."),
        Column("entries", "BIGINT", "Its entries."),
        Column("fault", "VARCHAR", "Why it could not be read, and so does not count."),
    ),
)

WATCHED_ITEMS = Table(
    "watched_items",
    "One row per payslip and rule of the watch list whose rubric it pays.",
    (
        MONTH,
        PAYSLIP_ID,
        Column("rule", "VARCHAR", "`forbidden`, `paired` or `frozen`."),
        Column("rubric", "VARCHAR", "The rubric, as the list writes it."),
        Column("amount", MONEY, "What the payslip pays under it."),
        Column("other_rubric", "VARCHAR", "For a pair, the rubric that it may not be paid with."),
        Column("other_amount", MONEY, "What the payslip pays under that."),
        Column(
            "earlier_amount", MONEY, "For a frozen rubric, the most paid in any of the last three months."
        ),
        Column("basis", "VARCHAR", "The list's legal basis or note."),
    ),
    internal=True,
)

REGISTRY_TABLES = (REGISTRY_MATCHES, REGISTRY_FILES, WATCHED_ITEMS)
