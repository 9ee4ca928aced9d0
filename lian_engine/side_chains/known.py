"""Hold the search to what the user has decided."""

import numpy as np

from lian_engine.maths import Floats, Ints
from lian_engine.model.side_chains import twin_of
from lian_engine.side_chains.decisions import is_same
from lian_engine.side_chains.expected import Expected
from lian_engine.side_chains.readings import Readings
from lian_engine.side_chains.start import Start
from lian_engine.side_chains.trials import Trials

OUT_OF_ORDER = 1e-6  # the chance given to a fixed shift that puts its twins in the wrong order
WORKED_OUT = 100.0  # a gain that no other trial beats, so that a fixed shift is never dropped unseen


def as_decided(
    trials: Trials, unseen: Floats, readings: Readings, start: Start, atom: int, is_again: bool
) -> tuple[Trials, Floats]:
    """Without forbidden shifts, and with fixed ones. The first of two twins may leave a fixed shift to the second."""
    letter, atoms = readings.expected.letter, readings.expected.atoms
    name, twin = atoms[atom], atoms.index(twin_of(letter, atoms[atom]) or atoms[atom])
    chance, more = trials.chance.copy(), []
    for residue, decided in start.decided.items():
        is_mine, rows = readings.residue[trials.reading] == residue, np.flatnonzero(readings.residue == residue)
        for shift in decided.forbidden_for(letter, name):
            chance[is_mine & is_same(name, trials.shift, shift)] = 0
        fixed = sorted(decided.fixed_for(letter, name), reverse=True)
        if is_again or not fixed:
            continue
        shift, others = fixed[0 if twin >= atom else -1], readings.shifts[rows, twin]
        is_due = np.full(len(rows), twin == atom or len(fixed) == 2) | ((twin < atom) & (others != shift))
        chance[np.isin(trials.reading, rows[is_due])], unseen[rows[is_due]] = 0, 0
        rows, others = (each[is_due | (twin > atom)] for each in (rows, others))
        odds = np.where((others < shift) & (name[0] != "M"), OUT_OF_ORDER, 1.0)
        more.append(Trials(rows, np.full(len(rows), shift), odds, np.full(len(rows), WORKED_OUT)))
    trials = Trials(*map(np.concatenate, zip(trials._replace(chance=chance), *more, strict=True)))
    kept = trials.chance > 0
    return Trials(trials.reading[kept], trials.shift[kept], trials.chance[kept], trials.gain[kept]), unseen


def without_forbidden(expected: Expected, residue: Ints, shifts: Floats, start: Start) -> Floats:
    """Its peaks can draw a shift that was found beside a forbidden one onto that. The reading then loses it."""
    shifts = shifts.copy()
    for k, decided in start.decided.items():
        for atom, name in enumerate(expected.atoms):
            for shift in decided.forbidden_for(expected.letter, name):
                shifts[(residue == k) & is_same(name, shifts[:, atom], shift), atom] = np.nan
    return shifts
