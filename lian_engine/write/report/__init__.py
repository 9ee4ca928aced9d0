"""report.html: one file that needs no network. Its scripts draw the page from JSON, and set all text as text."""

import html
from importlib.resources import files
from string import Template

from lian_engine.model.job import Job
from lian_engine.model.result import Result
from lian_engine.model.stored import json_text
from lian_engine.write.findings import headline
from lian_engine.write.report.content import content, scope, title
from lian_engine.write.side_chains import side_chain_line

_SCRIPTS = (
    *("common", "sequence", "peak_labels", "spectrum", "hsqc", "side_chains", "secondary", "residue"),
    *("contours", "strip", "strip_links", "strips", "page"),
)


def report_page(job: Job, result: Result, export_confidence: float) -> str:
    data = json_text(content(job, result, export_confidence), separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        title=html.escape(title(result)),
        headline=html.escape(headline(result)),
        scope=scope(result).lower(),
        side_chains=html.escape(side_chain_line(result)),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element that holds the data
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )


def _asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")
