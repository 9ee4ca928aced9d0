"""report.html, and the figure hsqc.svg.

The report is one file that needs no network. Its scripts draw the page from JSON, and set all text as text.
"""

import html
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import tostring

from lian_engine.model.job import Job
from lian_engine.model.result import Result
from lian_engine.model.stored import json_text
from lian_engine.write.findings import headline
from lian_engine.write.report.content import content, scope, title
from lian_engine.write.report.hsqc_figure import draw_figure, svg_file
from lian_engine.write.report.hsqc_plot import plot_of
from lian_engine.write.side_chains import side_chain_line

_SCRIPTS = (
    *("common", "place", "sequence", "label_places", "spectrum", "figure", "hsqc", "side_chains", "secondary"),
    *("links", "residue", "contours", "strip", "strips", "page"),
)


def report_and_figure(job: Job, result: Result, export_confidence: float) -> tuple[str, str]:
    """The texts of report.html and of hsqc.svg. The report holds the figure too, to print it and to hand it out."""
    plot = plot_of(job, result)
    figure = draw_figure(plot, title(result))
    data = json_text(content(job, result, export_confidence, plot), separators=(",", ":"))
    page = Template(_asset("page.html")).substitute(
        figure=tostring(figure, "unicode"),
        title=html.escape(title(result)),
        headline=html.escape(headline(result)),
        scope=scope(result).lower(),
        side_chains=html.escape(side_chain_line(result)),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can close the element that holds the data
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
    return page, svg_file(figure)


def _asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")
