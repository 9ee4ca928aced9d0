"""Few lists and few peaks: as much is assigned as can be, and the cause of the rest is named."""

from dataclasses import replace

import numpy as np
import pytest

from lian_engine import assign
from lian_engine.costs.anomalies import Visibility
from lian_engine.learn import lessons
from lian_engine.model.job import Options
from lian_engine.priors.conformations import AssignedChain, context_of
from lian_engine.priors.fitted import STRUCTURES
from lian_engine.priors.residue_priors import first_sample, residue_priors
from lian_engine.write.findings import checks
from tests.engine.proteins import LONGER, assert_solved, measure, right, said, true_shifts

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("heights", ["signed", "none"])
def test_an_hncacb_alone_gets_nearly_what_it_gets_with_the_hsqc(heights):
    simulation = measure(LONGER, experiments=("HSQC", "HNCACB"), lost=0.1, junk=0.3, heights=heights)
    alone, with_hsqc = assign(replace(simulation.job, lists=simulation.job.lists[1:])), assign(simulation.job)
    assert len(right(simulation, alone)) >= 0.9 * len(right(simulation, with_hsqc)) > 45


def test_a_lesson_that_talks_the_answer_down_is_taken_back(monkeypatch):
    def hopeless(job, known, last):
        extras = replace(known.anomalies.extras, spin_systems=1e12)
        return replace(known, anomalies=replace(known.anomalies, extras=extras, visibility=Visibility(1e-3, 1e-3)))

    monkeypatch.setattr(lessons, "from_solving", hopeless)
    simulation = measure(LONGER)
    assert_solved(simulation, assign(simulation.job))


@pytest.mark.parametrize(
    ("settings", "cause", "cure"),
    [
        ({"experiments": ("HSQC", "CBCA(CO)NH")}, "No list shows an amide's own carbons", "Add the HNCACB"),
        ({"experiments": ("HSQC", "HNCACB"), "own_only": ("HNCACB",)}, "residue before an amide", "Add the CBCA(CO)NH"),
        (
            {"experiments": ("HSQC", "HNCA", "HN(CO)CA"), "lost": 0.3, "noise": (0.1, 0.01, 0.2)},
            "too sparse",
            "Add the HNCACB",
        ),
        ({"invisible": 0.7}, "spin systems, and the sequence has 69 amides", "lower threshold"),
    ],
)
def test_when_little_is_assigned_the_cause_comes_first(settings, cause, cure):
    first = next(notice.text for notice in assign(measure(LONGER, **settings).job).notices if notice.level == "warning")
    assert cause in first
    assert cure in first


def test_no_threshold_is_advised_for_peaks_that_lian_picked():
    job = measure(LONGER, invisible=0.7).job
    lists = tuple(replace(peaks, reliabilities=np.full(len(peaks.positions), 0.99)) for peaks in job.lists)
    warnings = said(assign(replace(job, lists=lists)))
    assert "Record the spectra for longer" in warnings
    assert "threshold" not in warnings


def test_without_links_the_sequence_is_not_blamed():
    result = assign(measure(LONGER, experiments=("HSQC", "CBCA(CO)NH")).job)
    assert "sequence" not in said(result)
    assert not any("right sequence" in check.text for check in checks(result))


def test_a_residue_in_a_helix_is_taken_for_helical_whatever_its_own_shifts_and_its_neighbours():
    priors = residue_priors(LONGER, first_sample(Options()))
    helix = np.array([[*prior.amide.mean[0], *prior.carbons.mean[0]] for prior in priors[:-1]])
    helix[np.isnan(true_shifts(LONGER))] = np.nan
    changed = helix.copy()
    changed[24:27] = np.nan
    sure = np.ones(len(helix))
    context = context_of(AssignedChain(priors, helix), sure)[25]
    assert context.argmax() in STRUCTURES["helix"]
    assert context_of(AssignedChain(priors, changed), sure)[25] == pytest.approx(context)
