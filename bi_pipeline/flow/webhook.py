"""Telling another system about failed runs and serious findings. No name or id is ever sent."""

import json
import logging
import urllib.request
from collections.abc import Mapping
from http.client import HTTPException

from bi_pipeline.files import digest, write_text
from bi_pipeline.home import Home
from bi_pipeline.language import money
from bi_pipeline.month import Month
from bi_pipeline.warehouse.catalog import open_views
from bi_pipeline.warehouse.manifests import month_folder

logger = logging.getLogger(__name__)
_STOPPAGE = "announced-stoppage"


def announce_failure(home: Home, job: str, month: str, message: str) -> None:
    text = f"The run of {job} for {month} failed. {message}"
    _post(home, "run_failed", {"job": job, "month": month, "text": text})


def announce_stoppage(home: Home, message: str) -> None:
    """Post, once, a fault that keeps months from starting. `home` has the last settings that were sound."""
    receipt = home.dagster / _STOPPAGE
    with home.lock("webhook"):
        if not receipt.exists() or receipt.read_text() != digest(message):
            text = f"No month will run by itself until this is mended. {message}"
            if _post(home, "run_failed", {"job": "inbox", "month": "", "text": text}):
                write_text(receipt, digest(message))


def forget_stoppage(home: Home) -> None:
    (home.dagster / _STOPPAGE).unlink(missing_ok=True)


def announce_serious_findings(home: Home, month: Month) -> None:
    """Post a published month's serious findings, each once. What the webhook does not take is tried again."""
    if not _wanted(home, "serious_findings"):
        return
    receipt = month_folder(home, "payroll", month) / "announced.json"
    with home.lock("webhook"), open_views(home) as db:
        announced = json.loads(receipt.read_text()) if receipt.exists() else []
        trails = db.execute(
            """SELECT trail, list(finding_id), coalesce(sum(amount_at_stake), 0) FROM findings
               WHERE month = $1 AND severity = 'high' AND finding_id NOT IN (SELECT unnest($2::VARCHAR[]))
               GROUP BY trail ORDER BY trail""",
            [str(month), announced],
        ).fetchall()
        new = [finding for _, findings, _ in trails for finding in findings]
        total = sum(amount for *_, amount in trails)
        body = {
            "month": str(month),
            "findings": len(new),
            "amount_at_stake": str(total),
            "trails": {trail: len(findings) for trail, findings, _ in trails},
            "text": f"New serious findings in {month}: {len(new):,}, with {money(total, 'en')} at stake.",
        }
        if new and _post(home, "serious_findings", body):
            write_text(receipt, json.dumps(sorted(announced + new)))


def _wanted(home: Home, event: str) -> bool:
    return bool(home.settings.webhook.url) and event in home.settings.webhook.events


def _post(home: Home, event: str, body: Mapping[str, object]) -> bool:
    """A webhook that is down is worth a warning, never a failed month."""
    if not _wanted(home, event):
        return False
    data = json.dumps({"event": event, **body}).encode()
    try:
        request = urllib.request.Request(
            home.settings.webhook.url, data, {"Content-Type": "application/json"}
        )
        urllib.request.build_opener(_RefuseRedirects).open(request, timeout=10).close()
    except (OSError, HTTPException, ValueError) as error:
        # The address is left out: it often holds a token.
        code = getattr(error, "code", None)
        remedy = " It redirects: put the final address in webhook.url." if code in range(300, 400) else ""
        logger.warning("The webhook did not take the %s event (%s).%s", event, code or "no answer", remedy)
        return False
    return True


class _RefuseRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow a redirect with a GET that has no body, and report success."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None
