"""Experiment names as people spell them: `ubq_3D-HN(CO)CA_190102.list`, `b_trhncacbgp3d`, `gcbca_co_nh`."""

import re
from typing import NamedTuple

from lian_engine.model.experiments import EXPERIMENTS

UNUSABLE = "unusable"
"""Stands for an experiment that LIAN knows by name, and has no use for."""

_UNUSABLE_SPELLINGS = ("hbhanh", "hcch", "cosy", "hcaco", "hbcbcgcd", "ncacx", "ncocx")
_BRACKETED = {"hn(ca)cb": "hncb", "hn(coca)cb": "hncocb", "hn(co)(ca)cb": "hncocb", "cb(ca)(co)nh": "hncocb"}
"""Names that would be another experiment's without their brackets."""
_SYSTEMATIC = {
    "HN": "hsqc", "HNCO": "hnco", "HNcaCO": "hncaco", "HNCA": "hnca", "HNcoCA": "hncoca", "HNCACB": "hncacb",
    "HNcoCACB": "cbcaconh", "hCACBcoNH": "cbcaconh", "CACBcoNH": "cbcaconh", "hCACBNH": "hncacb", "CACBNH": "hncacb",
    "HNcaCB": "hncb", "HNcocaCB": "hncocb", "HNcocC": "hncocb", "HN_H.through-space": "noesy",
    "H_HN.through-space": "noesy", "HN_H.relayed": "tocsy", "H_HN.relayed": "tocsy",
    "HcacbcoNH": "hbhaconh", "HcacbNH": "hbhanh",
}  # fmt: skip
"""CcpNmr's names, such as H[N[co[CA]]], without their brackets. A nucleus in lower case has no axis."""
_CA_OR_CB = r"\{CA\|(?:ca\[C(?:ali|B)?\]|CB?ca)\}"
_SPELLINGS = [(spelling, UNUSABLE) for spelling in _UNUSABLE_SPELLINGS] + [
    (spelling, name)
    for name, experiment in EXPERIMENTS.items()
    for spelling in (re.sub("[^a-z0-9]", "", name.lower()), *experiment.aliases)
    if spelling in experiment.aliases or name.lower() not in _BRACKETED
]
"""Experiments with different axes may share a spelling, as HN(CO)CA and the 4D HNCOCA would."""


class _Match(NamedTuple):
    start: int
    end: int
    experiment: str


def experiments_named(text: str) -> list[str]:
    """The keys of EXPERIMENTS, or UNUSABLE, that a name may stand for, the longest spelling first."""
    return list(dict.fromkeys(match.experiment for match in _matches(text)))


def axes_named(text: str) -> int | None:
    """How many axes the experiment has that a name stands for, at most, if LIAN uses it."""
    counts = [len(EXPERIMENTS[name].axes) if name in EXPERIMENTS else 0 for name in experiments_named(text)]
    return max(counts) if counts and all(counts) else None


def names_both(text: str, first: str, second: str) -> bool:
    """Whether the name spells out two experiments side by side, as `hnca_vs_hncoca` does and `hnca_i-1` does not."""
    spans = {match.experiment: match for match in reversed(_matches(text))}
    return spans[first].end <= spans[second].start or spans[second].end <= spans[first].start


def _matches(text: str) -> list[_Match]:
    text = re.sub(r"[^\s()]*[\[{][^\s()]*", _from_systematic, text)
    text = re.sub("HN(co)?caCB", r"hn\1cb", text).lower()  # Lower case does for brackets.
    for bracketed, spelling in _BRACKETED.items():
        text = text.replace(bracketed, spelling)
    words = re.findall(r"[a-z]+|\d+", re.sub(r"[()\[\]]", "", text))
    joined = "".join(words)
    ends = {len("".join(words[: count + 1])) for count in range(len(words))}
    found = [
        _Match(*match.span(), experiment)
        for spelling, experiment in _SPELLINGS
        for match in re.finditer(spelling, joined)
        # A spelling may run over several words only to the end of one: "hnca copy" is no HN(CA)CO.
        if match.end() in ends or not ends & set(range(match.start() + 1, match.end()))
    ]
    found.sort(key=lambda match: match.start - match.end)
    return [
        match for rank, match in enumerate(found) if not any(_swallows(longer, match, ends) for longer in found[:rank])
    ]


def _from_systematic(word: re.Match[str]) -> str:
    plain = re.sub(r"[\[\]]", "", re.sub(_CA_OR_CB, "CACB", word[0]).replace("{ca|cca}", "cacb"))
    names = (name for name in _SYSTEMATIC if re.search(rf"(?<![A-Za-z]){re.escape(name)}(?![A-Za-z]|_H)", plain))
    return _SYSTEMATIC.get(max(names, key=len, default=""), word[0])


def _swallows(longer: _Match, match: _Match, ends: set[int]) -> bool:
    """The "hnco" of "hncoca" is no name of its own, but that of "hnco_ca" may be: a sample with calcium."""
    is_inside = (
        longer.start <= match.start and match.end <= longer.end and longer.end - longer.start > match.end - match.start
    )
    return is_inside and (match.end not in ends or match.end == longer.end)
