"""report.html: one file that needs no network. Its scripts draw the page from JSON, and set all text as text."""

import html
import json
from importlib.resources import files
from string import Template

from lian_engine.model.job import Job
from lian_engine.model.result import Result
from lian_engine.model.stored import plain
from lian_engine.write.findings import headline
from lian_engine.write.report.content import content, title

_SCRIPTS = ("common.js", "sequence.js", "hsqc.js", "secondary.js", "residue.js", "page.js")


def report_page(job: Job, result: Result, export_confidence: float) -> str:
    data = json.dumps(plain(content(job, result, export_confidence)), separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        title=html.escape(title(result)),
        headline=html.escape(headline(result)),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element that holds the data
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")
