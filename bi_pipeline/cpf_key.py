"""The secret under which a home hashes CPFs.

Under another key everyone would be someone else, and cases would lose their people. So the home records a
checksum of the key when it first reads a payroll, and from then on refuses to work without that key.
"""

import json
import secrets
from dataclasses import dataclass
from pathlib import Path

from bi_pipeline.errors import UserError
from bi_pipeline.files import digest, read_user_text, replacing, write_text


class WrongKeyError(UserError):
    def __init__(self, path: Path, fault: str) -> None:
        super().__init__(
            f"{path} {fault}. People are recognised by hashes made with it, so nothing was run. Restore it "
            "from a backup. If it is lost for good, `bi-pipeline run --new-key` redoes the payroll under "
            "another key; earlier decisions are kept, but no longer reach people who are known by their CPF."
        )


@dataclass(frozen=True)
class CpfKey:
    home: Path

    @property
    def path(self) -> Path:
        return self.home / "cpf.key"

    @property
    def is_recorded(self) -> bool:
        return bool(self._record())

    @property
    def changes(self) -> int:
        """How many times the home has gone on to another key."""
        return max(len(self._record()) - 1, 0)

    def read(self) -> str:
        """The home's key, or a throwaway one if it has none and has never needed one."""
        key, checksums = self._stored(), self._record()
        if not key and self._is_used():
            raise WrongKeyError(self.path, "is missing")
        if checksums and checksums[-1] != digest(key):
            raise WrongKeyError(self.path, "is not the key that this home's results were made with")
        return key or secrets.token_hex(32)

    def create_unless_used(self) -> None:
        if not self._stored() and not self._is_used():
            self._create()

    def record(self) -> None:
        """Bind a home that has no checksum yet to its present key."""
        self._save([digest(self.read())])

    def change(self) -> None:
        """Bind the home to its present key, or to a new one if it has none."""
        if not self._stored():
            self._create()
        checksums, checksum = self._record(), digest(self._stored())
        if checksums[-1:] != [checksum]:
            self._save([*checksums, checksum])

    def _stored(self) -> str:
        return read_user_text(self.path).strip() if self.path.exists() else ""

    def _is_used(self) -> bool:
        return self.is_recorded or any(self.home.glob("warehouse/payroll/*/payslips/*/"))

    def _create(self) -> None:
        with replacing(self.path) as draft:
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_hex(32))

    def _document(self) -> dict[str, object]:
        path = self.home / "home.json"
        return dict(json.loads(path.read_bytes())) if path.exists() else {}

    def _record(self) -> list[str]:
        """The checksum of each key that the home has had, the present one last."""
        checksums = self._document().get("cpf_key_checksums")
        return checksums if isinstance(checksums, list) else []

    def _save(self, checksums: list[str]) -> None:
        document = self._document() | {"cpf_key_checksums": checksums}
        write_text(self.home / "home.json", json.dumps(document) + "\n")
