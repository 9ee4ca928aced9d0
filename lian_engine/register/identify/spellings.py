"""What the experiments are called, beyond the names and aliases in experiments.json."""

import re

from lian_engine.model.experiments import EXPERIMENTS

UNUSABLE = "unusable"
"""Stands for an experiment that LIAN knows by name, and has no use for."""

_NAMESAKES = (
    ("HSQC", "13C-HSQC"),
    ("C(CO)NH", "H(CCO)NH"),
    ("HCCH-TOCSY", "(H)CCH-TOCSY"),
    ("HCCH-COSY", "(H)CCH-COSY"),
    ("HN(CO)CA", "4D HNCOCA"),
    ("HN(CA)CO", "4D HNCACO"),
)
"""Either of a pair goes by the other's names, often as one pulse program records both. Their axes tell them apart."""
_FURTHER = {
    "tocsy dipsi mlev hsqcdi relayed": ("15N-TOCSY", "HCCH-TOCSY"),
    "cosy": ("HCCH-COSY",),
    "throughspace cchnoe": ("NOESY",),
    "hnngp hncann": ("HNN",),
    "hncocann": ("HN(C)N",),
    "hahbconh": ("HBHA(CO)NH",),
    "cctocsynnh cctocsyconh": ("H(CCO)NH", "C(CO)NH"),
    "hacaconh hcaconh": ("HA(CO)NH", "HN(CO)CA"),
    "hbhacbcaconh gcbcaconh": ("CBCA(CO)NH", "HBHA(CO)NH"),
    "hbhanh hnhahb ccnh hnnh hcaco hbcbcgcd hmbc roesy ncacx ncocx": (UNUSABLE,),
}
BRACKETED = {
    "hn(ca)cb": "hncb", "hn(coca)cb": "hncocb", "hn(co)(ca)cb": "hncocb", "cb(ca)(co)nh": "hncocb",
    "hn(ca)n": "hncanh", "hn(coca)n": "hncocanh", "(h)cch": "cch",
}  # fmt: skip
"""Names that would be another experiment's without their brackets."""
SYSTEMATIC = {
    "HN": "hsqc", "HNCO": "hnco", "HNcaCO": "hncaco", "HNCA": "hnca", "HNcoCA": "hncoca", "HNCACB": "hncacb",
    "HNcoCACB": "cbcaconh", "hCACBcoNH": "cbcaconh", "CACBcoNH": "cbcaconh", "hCACBNH": "hncacb", "CACBNH": "hncacb",
    "HNcaCB": "hncb", "HNcocaCB": "hncocb", "HNcocC": "hncocb", "HN_H.through-space": "noesy",
    "H_HN.through-space": "noesy", "HN_H.relayed": "tocsy", "H_HN.relayed": "tocsy",
    "HcacbcoNH": "hbhaconh", "HcacbNH": "hbhanh", "HC": "chsqc", "H{N+HA}": "hnha", "H{N+HB}": "hnhb",
    "HNcaN": "hnn", "HNcocaN": "hncn",
}  # fmt: skip
"""CcpNmr's names, such as H[N[co[CA]]], without their brackets. A nucleus in lower case has no axis."""


def _spellings() -> list[tuple[str, str]]:
    own = [
        (spelling, name)
        for name, experiment in EXPERIMENTS.items()
        for spelling in (re.sub("[^a-z0-9]", "", name.lower()), *experiment.aliases)
        if spelling in experiment.aliases or name.lower() not in BRACKETED
    ]
    own += [(spelling, name) for words, names in _FURTHER.items() for spelling in words.split() for name in names]
    namesake = dict(_NAMESAKES) | {second: first for first, second in _NAMESAKES}
    return list(dict.fromkeys(own + [(spelling, namesake[name]) for spelling, name in own if name in namesake]))


SPELLINGS = _spellings()
"""Each spelling, in lower case and without punctuation, with each experiment that it may mean, the likeliest first."""
