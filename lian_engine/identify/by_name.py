"""What a name says of its experiment, as people spell it: `ubq_3D-HN(CO)CA_190102.list`, `b_trhncacbgp3d`.

The spellings themselves are columns of model/experiments.json.
"""

import re
from functools import cache
from typing import NamedTuple

from lian_engine.model.experiments import EXPERIMENTS, UNUSABLE_EXPERIMENTS

UNUSABLE = "unusable"
"""Stands for an experiment that LIAN knows by name, and has no use for."""
HSQCS = ("HSQC", "13C-HSQC")
_CA_OR_CB = r"\{CA\|(?:ca\[C(?:ali|B)?\]|CB?ca)\}"
_HCCH = r"(?:hcch|(?<![a-z])cch(?![a-z]))(?![\W_]*(?:tocsy|cosy|noe))"
"""Matches an HCCH that does not go on to say which kind it is."""
_FOUR_D = r"(?<![0-9])(?<!(?<![a-z])[a-z])4d"
"""Matches "4D", unless that ends a mutant's name, such as K4D or K14D."""
_SHORT = 3
"""A spelling of so few letters turns up by chance, as in "johnny", and counts only at the end of a word."""

_BY_NAME = {name: experiment.spellings for name, experiment in EXPERIMENTS.items()} | UNUSABLE_EXPERIMENTS
_BRACKETED = {text: spelling for each in _BY_NAME.values() for text, spelling in each.bracketed.items()}
_CCPNMR = {text: name for name, each in _BY_NAME.items() for text in each.ccpnmr}


class _Match(NamedTuple):
    start: int
    end: int
    experiment: str


def experiments_named(text: str) -> list[str]:
    """The keys of EXPERIMENTS, or UNUSABLE, that a name may stand for, the longest spelling first."""
    return list(dict.fromkeys(match.experiment for match in _matches(text)))


def experiments_meant(named: list[str], possible: list[str]) -> list[str]:
    """The named experiments that the peaks allow, without any that only describes a part of another."""
    meant = [name for name in named if name in possible]
    if "NOESY" in named or UNUSABLE in named:  # An HCCH-NOESY has the axes of an HCCH-TOCSY.
        meant = [name for name in meant if name in ("HSQC", "NOESY") or EXPERIMENTS[name].roles]
    if "HCCH-TOCSY" in named or "HCCH-COSY" in named:  # A 2D HSQC-TOCSY is no HSQC.
        meant = [name for name in meant if name not in HSQCS]
    return [name for name in meant if name != "15N-TOCSY"] or meant  # An H(CCO)NH is often called a TOCSY too.


def are_alike(*names: str | None) -> bool:
    """Whether experiments show the same backbone carbons or, if they show none, the same peaks."""
    experiments = (EXPERIMENTS[name or ""] for name in names)
    return len({(each.axes, each.roles or each.peaks) for each in experiments}) == 1


def axes_named(text: str) -> int | None:
    """How many axes the experiment has that a name stands for, if LIAN uses it. It is four only if the name says 4D."""
    counts = {len(EXPERIMENTS[name].axes) if name in EXPERIMENTS else 0 for name in experiments_named(text)}
    counts -= set() if re.search(_FOUR_D, text.lower()) else {4}
    return max(counts) if counts and all(counts) else None


def names_both(text: str, first: str, second: str) -> bool:
    """Whether the name spells out two experiments side by side, as `hnca_vs_hncoca` does and `hnca_i-1` does not."""
    spans = {match.experiment: match for match in reversed(_matches(text))}
    return spans[first].end <= spans[second].start or spans[second].end <= spans[first].start


def _matches(text: str) -> list[_Match]:
    text = re.sub(r"[^\s()]*[\[{][^\s()]*", _from_ccpnmr, text)
    text = re.sub("HN(co)?caCB", r"hn\1cb", text).lower()  # Lower case does for brackets.
    for bracketed, spelling in _BRACKETED.items():
        text = text.replace(bracketed, spelling)
    words = re.findall(r"[a-z]+|\d+", _with_mixing(re.sub(r"[()\[\]]", "", text)))
    joined = "".join(words)
    ends = {len("".join(words[: count + 1])) for count in range(len(words))}
    found = [
        _Match(*match.span(), experiment)
        for spelling, experiment in _spellings()
        for match in re.finditer(spelling, joined)
        # A spelling may run over several words only to the end of one: "hnca copy" is no HN(CA)CO.
        if match.end() in ends or (len(spelling) > _SHORT and not ends & set(range(match.start() + 1, match.end())))
    ]
    found.sort(key=lambda match: match.start - match.end)
    return [
        match for rank, match in enumerate(found) if not any(_swallows(longer, match, ends) for longer in found[:rank])
    ]


@cache
def _spellings() -> list[tuple[str, str]]:
    """Each spelling with each experiment that it may mean, the likeliest first."""
    own = []
    for name, spellings in _BY_NAME.items():
        if name.lower() not in _BRACKETED:
            own.append((re.sub("[^a-z0-9]", "", name.lower()), name))
        own += [(alias, name) for alias in spellings.aliases]
    own += [(spelling, name) for name, spellings in _BY_NAME.items() for spelling in spellings.shared]
    borrowed = [(spelling, name) for spelling, owner in own for name in _BY_NAME if _BY_NAME[name].namesake == owner]
    return [(spelling, name if name in EXPERIMENTS else UNUSABLE) for spelling, name in own + borrowed]


def _with_mixing(text: str) -> str:
    """An HCCH is a TOCSY unless it is called a COSY, since a TOCSY may have any peak that a COSY has."""
    is_cosy = re.search("cosy|cchco(?:gp|et)", text) and "tocsy" not in text
    return re.sub(_HCCH, r"\g<0>cosy" if is_cosy else r"\g<0>tocsy", text)


def _from_ccpnmr(word: re.Match[str]) -> str:
    """LIAN's name for one of CcpNmr's, such as H[N[co[CA]]], in which a nucleus in lower case has no axis."""
    plain = re.sub(r"[\[\]]", "", re.sub(_CA_OR_CB, "CACB", word[0]).replace("{ca|cca}", "cacb"))
    names = (name for name in _CCPNMR if re.search(rf"(?<![A-Za-z]){re.escape(name)}(?![A-Za-z]|_H)", plain))
    return _CCPNMR.get(max(names, key=len, default=""), word[0])


def _swallows(longer: _Match, match: _Match, ends: set[int]) -> bool:
    """The "hnco" of "hncoca" is no name of its own, but that of "hnco_ca" may be: a sample with calcium."""
    is_inside = (
        longer.start <= match.start and match.end <= longer.end and longer.end - longer.start > match.end - match.start
    )
    return is_inside and (match.end not in ends or match.end == longer.end)
