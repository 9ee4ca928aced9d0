"""What the strips of an NH2 peak say of whose it is."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from lian_engine.group.side_chain_nh import NHD_OFFSET
from lian_engine.lists.aligned import AlignedList
from lian_engine.lists.strips import find_strips
from lian_engine.maths import Floats, student
from lian_engine.model.atoms import STRIP_REACH, C, Range
from lian_engine.model.experiments import Experiment
from lian_engine.model.result import Shift
from lian_engine.model.side_chains import (
    NH2_CARBONYL,
    aliphatic_groups,
    expected_peaks,
    nh2_group,
)
from lian_engine.priors.side_chains import aliphatic_prior

CARBONYLS = {"N": (176.8, 1.2), "Q": (179.8, 1.0)}  # the BMRB's mean and spread in ppm
NOISE, TAIL = {"C": 0.15, "h": 0.02}, 3.0  # in ppm, and its degrees of freedom
CHANCE_DENSITY = {"C": 0.1, "h": 1.0}  # per ppm: how easily another residue's strip has a peak at some shift
CARBONYL_DENSITY = 0.15
SEEN = 0.8, 0.6, 0.3  # the chance that a strip shows the group next to the carbonyl, the second, and the third
ALIPHATIC = {"C": Range(20, 65), "h": Range(0, 6)}


def strip_odds(positions: Floats, lists: list[AlignedList], residues: list[tuple[str, dict[str, Shift]]]) -> Floats:
    """At [peak, residue], the log odds of the peak's strips. All lists together are one witness for each atom."""
    strips = [(peaks.experiment, _strips(positions, peaks)) for peaks in lists if len(peaks.columns) == 3]
    odds = np.zeros((len(positions), len(residues)))
    for letter in CARBONYLS:
        columns = [column for column, (mine, _) in enumerate(residues) if mine == letter]
        for atom, axis, steps in _atoms_seen(letter) if columns else ():
            showing = [strip for each, strip in strips if each.axes[2] == axis and atom in _seen_from_nh2(letter, each)]
            if not showing:
                continue
            peak, shift = map(np.concatenate, zip(*showing, strict=True))
            is_carbonyl = atom == NH2_CARBONYL[letter]
            inside = (C.possible if is_carbonyl else ALIPHATIC[axis]).holds(shift)
            centre, spread = np.transpose([_expected(letter, atom, residues[column][1]) for column in columns])
            fit = student.density(shift[inside, None] - centre, np.hypot(spread, NOISE[axis]), TAIL)
            best = np.full((len(positions), len(columns)), -1.0)
            np.maximum.at(best, peak[inside], fit / (CARBONYL_DENSITY if is_carbonyl else CHANCE_DENSITY[axis]))
            odds[:, columns] += np.log(np.where(best < 0, 1, 1 - SEEN[steps] + SEEN[steps] * best.clip(0)))
    return odds


def _strips(positions: Floats, peaks: AlignedList) -> tuple[np.ndarray, Floats]:
    """Which NH2 peak, and a shift in its strip or in that of its NHD form."""
    reach = STRIP_REACH.amide + NHD_OFFSET.amide / 2
    strips = find_strips(peaks, positions - NHD_OFFSET.amide / 2, reach)
    return strips.root, strips.shifts


def _atoms_seen(letter: str) -> Iterator[tuple[str, str, int]]:
    """Each with the letter of its axis, and the number of groups between it and the carbonyl."""
    yield NH2_CARBONYL[letter], "C", 0
    for steps, group in enumerate(aliphatic_groups(letter)[::-1]):
        yield group.heavy, "C", steps
        yield from ((proton, "h", steps) for proton in group.protons)


def _seen_from_nh2(letter: str, experiment: Experiment) -> list[str]:
    return [peak.atoms[-1] for peak in expected_peaks(experiment, letter) if peak.is_from_nh2]


def _expected(letter: str, atom: str, known: Mapping[str, Shift]) -> tuple[float, float]:
    """An atom's shift, or else the middle and the spread of its prior."""
    if atom == NH2_CARBONYL[letter]:
        return CARBONYLS[letter]
    return (known[atom].value, 0.0) if atom in known else _usual(letter, atom)


@cache
def _usual(letter: str, atom: str) -> tuple[float, float]:
    prior = aliphatic_prior(letter)
    outlook = prior.expect(prior.atoms.index(atom), np.full((1, len(prior.atoms)), np.nan))
    return outlook.centre[0], (outlook.share * (outlook.scale + np.abs(outlook.mean - outlook.centre))).sum()


def due_from_nh2(letter: str, experiment: Experiment) -> list[tuple[str, ...]]:
    """The atoms of each peak that a residue's NH2, if it has one, should have in one list."""
    group = nh2_group(letter)
    if not group or not experiment.has_amides or len(experiment.axes) > 3 or experiment.shows_contacts:
        return []
    if not experiment.further_axes:
        return [(group.heavy, proton) for proton in group.protons]
    return [peak.atoms for peak in expected_peaks(experiment, letter) if peak.is_from_nh2]
