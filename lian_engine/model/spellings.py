"""What a name says of its experiment, as people spell it: `ubq_3D-HN(CO)CA_190102.list`, `b_trhncacbgp3d`.

A name is searched for the spellings in experiments.json. What stands beside a spelling may make it another experiment:
more atoms (`hncocaca`), a pulse program's codes (`hncogprc3d1`), or a word such as `intra`, `seq` or `IPAP`. Any other
word is the user's own, such as the protein's name, and is passed over.

The dialog runs a copy of this module, so it keeps to Python 2.7 and the standard library.
"""

# ruff: noqa: RUF005, UP004, UP031, UP035, F401

import re
from collections import namedtuple

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Sequence, Set, Tuple

UNUSABLE = "unusable"
"""Stands for an experiment that LIAN has no use for, which must not be guessed at from its shifts either."""
HSQCS = ("HSQC", "13C-HSQC")

LONGEST = 400
"""Only so many characters of a text are read. No name is longer, though a line that may hold one can be."""
SHORT = 3
"""A spelling of so few letters turns up by chance, as in "johnny", and counts only at the end of a word."""
ATOMS = "(?:h[abdm]?|c(?:aro|ali|base|sugar|ehe|[abdgmox])?|n)"
"""Matches one atom of an experiment's name."""
PATH = re.compile("(?=.{4}|hcc)(?!chan$|conc$)(?=.*c|hnn|hnh)" + ATOMS + "+$")
"""Matches a word that names an experiment by the atoms that it passes through, such as hcocanh."""
HARMLESS = "(?:gp|et|ea|ph|qf|f[23]|wg|w5|fp|fb|es|pr|ps|pe|pp|si|sp|sm|sf|ct|ed|bi|dh|tr|tz|zq|xy|wt|2h|nus|[0-9])*"
"""Matches those of Bruker's codes, as its Pulprog.info explains them, that leave an experiment's peaks as they are."""
HARMLESS_TAIL = re.compile("(?:i|im1)?" + HARMLESS + "(?:[2-4]d.*)?$")
"""Matches such codes after a spelling. Whatever follows a program's 3d is the user's own."""
PROGRAM = re.compile("gp|f3")
"""Finds that the letters after a spelling are a pulse program's codes, of which every one must be harmless."""
OTHER_PROGRAM = re.compile("f3gp|(?:et|ar)gp|gp(?:ph|wg|si|2h|[2-7]d)|[a-z]{4}qf|mlph")
"""Finds that a name without any spelling is a pulse program's, and so that of another experiment."""
VERSIONS = "(?:[bg]|bt|best|tr|trosy|ct|[234] d)"
"""Matches a word that may stand between `intra` or `seq` and the experiment."""
BEFORE = r"(?:^| )(?:%s)*(?:%%s)(?: ?%s)* ?$" % (VERSIONS, VERSIONS)
AFTER = r"(?:%s)(?: |$)"
"""BEFORE and AFTER are patterns for a word that comes just before a spelling, and just after it."""
RESIDUES = (
    (
        "own",
        re.compile(BEFORE % "i|intra ?(?:residue|residual)?"),
        re.compile(AFTER % "i(?:(?:gp|et)[a-z]*)?|intra[a-z]*"),
    ),
    ("preceding", re.compile(BEFORE % "seq|sequential|inter"), re.compile(AFTER % "im 1|seq|sequential|inter")),
)
"""The columns that name a row's version for one residue alone, and the words before or after it that ask for that."""

_HCCH = r"(?:hcch|(?<![a-z])cch(?![a-z]))"
AS_WRITTEN = (
    (r"HN((?:co)?)caCB", r"HN\1CB"),  # Lower case does for brackets.
    (r"(?<=c[aob]|nh|sy|qc)([AP])(?![A-Za-z])", r" \1"),  # BioPack's ghn_co_caA
    (r"(?<![A-Za-z])I(?![A-Za-z]|-1)", "one"),  # A capital is a Roman numeral, as in troponin_I_HNCO.
)
IN_LOWER_CASE = (
    (r"[()\[\]]|(?<=ca)/(?=cb)", ""),
    (r"(?<=[\W_abo])i[\W_]*(?:and)?[\W_]*i[-_]1", " "),  # both residues, as in any HNCA
    (r"i[-_]?1(?![0-9])", "im1"),
    (r"(15n|13c)(?=h)|(?=h2o|c13|n15)", lambda match: match.group() + " "),
    (r"(c[ao][\W_]?)nnh(?<!hncannh)(?<!hncocannh)(?<!hcannh)", r"\1nh"),
    (r"hcch(?:di|at|fl)(?=gp|et)", "hcchtocsy"),
    (r"hcchco(?=gp|et)", "hcchcosy"),
    # An HCCH is a TOCSY unless it is called a COSY, since a TOCSY may have any peak that a COSY has.
    (_HCCH + r"(?![\W_]*(?:tocsy|cosy|noe))", lambda match: match.group() + _mixing(match.string)),
)
"""Patterns, each with what replaces it, that bring a name to the plain form of the table's spellings."""

CCPNMR = re.compile(
    r"\[[^\]]*\[|\{.*[|+;]|(?<![A-Za-z])[Hh](?:\(1\))?\[[NCPncp](?:\(0\))?\]"
    r"|\[h\(0\)\]|[.,](?:relayed|through-space|onebond|J(?:coupling|multibond))"
)
"""Finds that a word is one of CcpNmr's systematic names, such as H[N[co[CA]]]. Each sign in these counts."""
CCPNMR_BEFORE, CCPNMR_AFTER = re.compile(r"[A-Za-z]$|(?<![A-Za-z0-9])[HNC]_$|[]{]"), re.compile(r"[A-Za-z]|\w*[][{}]")
"""These find that what comes before or after a systematic name is more of it, and not the user's own."""

Match = namedtuple("Match", "start end experiment")
"""Where a spelling lies among the letters and digits of a name."""


def _mixing(text):
    # type: (str) -> str
    return "cosy" if "cosy" in text and "tocsy" not in text else "tocsy"


def _rewritten(text, rules):
    # type: (str, Sequence[Tuple[str, Any]]) -> str
    for pattern, replacement in rules:
        text = re.sub(pattern, replacement, text)
    return text


class Words(object):
    """A name's words, which are runs of letters or of digits. A place in it is counted without the punctuation."""

    def __init__(self, text):
        # type: (str) -> None
        self.words = re.findall("[a-z]+|[0-9]+", text)
        self.joined = "".join(self.words)
        self.ends = self._ends_of(self.words)
        self.runs = re.findall("[a-z0-9]+", text)
        self._breaks = self._ends_of(self.runs)

    @staticmethod
    def _ends_of(words):
        # type: (List[str]) -> Set[int]
        ends = [0]
        for word in words:
            ends.append(ends[-1] + len(word))
        return set(ends)

    def holds(self, start, end):
        # type: (int, int) -> bool
        """Whether a spelling counts here. It may run over several words only to the end of one, unlike "hnca copy"."""
        return end in self.ends or (end - start > SHORT and not self.ends.intersection(range(start + 1, end)))

    def spaced(self, start, end):
        # type: (int, int) -> str
        """The text between two places, with a space between its words."""
        return "".join(self.joined[at] + " " * (at + 1 in self.ends) for at in range(start, end))

    def head(self, place):
        # type: (int) -> str
        """The part of a word that comes before a place."""
        return self.joined[max(end for end in self.ends if end <= place) : place]

    def tail(self, place):
        # type: (int) -> str
        """The letters and digits that follow a place, up to the next punctuation."""
        return self.joined[place : min(end for end in self._breaks if end >= place)]


class Spellings(object):
    """The names of the experiments, from the rows of experiments.json and of unusable_experiments.json."""

    def __init__(self, rows, unusable):
        # type: (List[Dict[str, Any]], List[Dict[str, Any]]) -> None
        self._rows = {row["name"]: row for row in rows}
        self._bracketed = [pair for row in rows for pair in row.get("bracketed", {}).items()]
        self._ccpnmr = {name: row["name"] for row in rows for name in row.get("ccpnmr", ())}
        self._unusable = [row["pattern"] for row in unusable]
        own = [(spelling, row["name"]) for row in rows for spelling in self._own_spellings(row)]
        own += [(spelling, row["name"]) for row in rows for spelling in row.get("shared", ())]
        borrowed = [(spelling, row["name"]) for spelling, owner in own for row in rows if row.get("namesake") == owner]
        self._spellings = own + borrowed

    def _own_spellings(self, row):
        # type: (Dict[str, Any]) -> List[str]
        name, aliases = row["name"], list(row.get("aliases", ()))
        # The i of an iHNCO is read as a word before HNCO, so that ubiHNCO is none.
        if name.lower() in dict(self._bracketed) or any(name == each.get("own") for each in self._rows.values()):
            return aliases
        return [Words(_rewritten(name.lower(), IN_LOWER_CASE)).joined] + aliases

    def named(self, text):
        # type: (str) -> List[str]
        """The experiments that a name may stand for, the likeliest first. The axes must tell them apart."""
        names = [str(match.experiment) for match in self.matches(text)]
        return sorted(set(names), key=names.index)

    def matches(self, text):
        # type: (str) -> List[Match]
        """Each spelling in a name that counts, the longest first. An experiment of no use has no place of its own."""
        text = re.sub(r"\S+", self._from_ccpnmr, text[:LONGEST])
        if any(re.search(pattern, text) for pattern in self._unusable):
            return [Match(0, 0, UNUSABLE)]
        text = _rewritten(text, AS_WRITTEN).lower()
        for bracketed, spelling in self._bracketed:
            text = text.replace(bracketed, spelling)
        words = Words(_rewritten(text, IN_LOWER_CASE))
        found = self._found(words)
        starts = {match.start for match in found}
        found = [match._replace(experiment=self._in_context(match, words, starts)) for match in found]
        if any(match.experiment == UNUSABLE for match in found):
            return [Match(0, 0, UNUSABLE)]
        return _without_parts(found, words)

    def _from_ccpnmr(self, match):
        # type: (Any) -> str
        """A word as it is or, if it holds a systematic name, with LIAN's name for that."""
        word = match.group()
        if not CCPNMR.search(word):
            return word
        for name in sorted(self._ccpnmr, key=len, reverse=True):
            before, found, after = word.partition(name)
            if found and not (CCPNMR_BEFORE.search(before) or CCPNMR_AFTER.match(after) or CCPNMR.search(after)):
                return " ".join((before, self._ccpnmr[name], after))
        return UNUSABLE

    def _found(self, words):
        # type: (Words) -> List[Match]
        """The spellings in a name, the longest first, without those that are only a part of a longer one."""
        found = [
            Match(match.start(), match.end(), experiment)
            for spelling, experiment in self._spellings
            if spelling in words.joined
            for match in re.finditer(spelling, words.joined)
            if words.holds(*match.span())
        ]
        found.sort(key=lambda match: match.start - match.end)
        return [match for match in found if not any(_swallows(other, match, words) for other in found)]

    def _in_context(self, match, words, starts):
        # type: (Match, Words, Set[int]) -> str
        """The experiment that a spelling stands for, given what comes before and after it."""
        tail = "" if match.end in starts else words.tail(match.end)  # The next spelling answers for its own tail.
        if PROGRAM.search(tail) and not HARMLESS_TAIL.match(tail):
            return UNUSABLE
        if _is_path(match, words):
            letters = re.split("[0-9]", tail)[0]
            if re.match("(?:[bgi]|tr)*%s+$" % ATOMS, words.head(match.start)) or re.match(ATOMS + "+$", letters):
                return UNUSABLE
        row = self._rows[match.experiment]
        before, after = words.spaced(0, match.start), words.spaced(match.end, len(words.joined))
        for column, goes_before, goes_after in RESIDUES:
            if column in row and (goes_before.search(before) or goes_after.match(after)):
                return row[column]
        return match.experiment


def _is_path(match, words):
    # type: (Match, Words) -> bool
    """Whether a spelling gives the experiment's atoms, as "hnca" and "cconh" do, and "hsqc" and "tocsy" do not."""
    spelling = words.joined[match.start : match.end]
    return bool(re.search("hn|nh|cc", spelling)) and "hsqc" not in spelling


def _swallows(longer, match, words):
    # type: (Match, Match, Words) -> bool
    """Whether a spelling is only a part of a longer one, as the "hnco" of "hncoca" is.

    That of "hnco_ca" may be a name of its own, of a sample with calcium. So may the "hnca" of "hncacopy".
    """
    if not (longer.start <= match.start and match.end <= longer.end) or longer[:2] == match[:2]:
        return False
    is_clean = bool(HARMLESS_TAIL.match(words.tail(longer.end)))
    return match.end == longer.end or (is_clean and match.end not in words.ends)


def _without_parts(found, words):
    # type: (List[Match], Words) -> List[Match]
    """The matches without those that only describe a step of another experiment.

    An H(CCO)NH is often called a TOCSY too, and a TOCSY or a NOESY an HSQC. Any spectrum may be a TROSY, though its
    first plane is then one as well.
    """
    paths = [match for match in found if _is_path(match, words)]
    hsqcs = [match for match in found if match.experiment in HSQCS]
    noesys = [match for match in found if match.experiment == "NOESY"]
    if noesys:
        return [Match(0, 0, UNUSABLE)] if paths else noesys
    if paths:
        is_mixed = any(re.search("TOCSY|COSY", match.experiment) for match in paths)
        return [match for match in found if match in paths or (match in hsqcs and not is_mixed)]
    mixings = [match for match in found if match not in hsqcs]
    is_other_program = not found and any(map(OTHER_PROGRAM.search, words.runs))
    if is_other_program or any(map(PATH.match, words.words + [words.head(match.start) for match in mixings])):
        return [Match(0, 0, UNUSABLE)] + ([] if mixings else hsqcs)
    return mixings or hsqcs
