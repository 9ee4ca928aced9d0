"""What a run puts on the peaks of side-chain and N-N spectra, and Undo."""

import shutil
import time
from dataclasses import replace

import pytest

from lian_engine.model.protein import Atom
from lian_engine.model.result import GRADES, ListHealth, PeakUse
from tests.host import scripted, scripted_side_chains
from tests.host.harness import HERE, SPARKY, only_on
from tests.host.projects import reopened
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4, last_job, with_folded_amides
from tests.host.scripted_side_chains import (
    A2_HA,
    A2_MB,
    G3_QA,
    HA_HB,
    HB_HA,
    HB_MG1,
    HBHA,
    HCCH,
    MG1_HB,
    MG2_HB,
    WIDTH,
    project,
    spectrum,
)

SURE, LIKELY, DOUBTFUL, GUESS = (grade.colour for grade in GRADES)


@pytest.fixture(autouse=True)
def answer(engine):
    engine.answer(scripted_side_chains.result())


def labels_sent(host):
    return [label for peaks in last_job(host).lists for label in peaks.labels if label]


def test_side_chain_peaks_get_labels_coloured_by_their_own_confidence(host):
    host.start_lian(project()).run()
    job, peaks = last_job(host), host.peaks()
    assert [(each.experiment, each.sweep_widths) for each in job.lists[HBHA:]] == [
        ("HBHA(CO)NH", (28, 7, 6)),
        ("HCCH-TOCSY", (7, WIDTH, 12)),
    ]
    expected = {
        ("nhsqc", JUNK): ("N1ND2-HD21", SURE),
        ("nhsqc", A2): ("A2N-H", SURE),  # The backbone's claim wins.
        ("hbhaconh", A2_HA): ("G3N-A2HA-G3H", LIKELY),
        ("hbhaconh", G3_QA): ("K4N-G3QA-K4H", DOUBTFUL),
        ("hcch", HB_HA): ("V8HB-CB-HA", SURE),  # So does the surer side chain's.
        ("hcch", HB_MG1): ("V8HB-CB-MG1", DOUBTFUL),
    }
    assert {place: (peaks[place]["assignment"], peaks[place]["color"]) for place in expected} == expected


def test_a_label_below_the_threshold_or_without_a_shift_is_only_shown(host):
    host.start_lian(project()).run()
    host.set_threshold(0.2)
    assert host.peaks()["hcch", MG2_HB]["label"] == ["V8MG2-CG2-HB? 0.30", GUESS]
    assert ("V8", "CG2") not in host.shifts()
    host.set_threshold(0.8)
    assert host.peaks()["hbhaconh", A2_MB]["label"] == ["G3N-A2MB-G3H? 0.60", DOUBTFUL]
    assert ("A2", "MB") not in host.shifts()


def test_folded_carbons_and_amides_are_aliased_to_their_true_shifts(host, engine):
    engine.answer(with_folded_amides(scripted_side_chains.result(), [3]))
    host.start_lian(project()).run()
    assert [host.peaks()["hcch", row]["alias"] for row in (MG1_HB, HA_HB)] == [[0, -WIDTH, 0], [0, 0, 0]]
    shifts = host.shifts()
    assert (shifts["V8", "CG1"], shifts["G3", "N"]) == pytest.approx((21.5, AMIDES[G3][0] - scripted.WIDTH))


def test_a_sweep_width_that_the_engine_found_serves_where_the_hosts_does_not_fit(host, engine):
    result, cut_out = scripted_side_chains.result(), project()
    engine.answer(replace(result, lists=(*result.lists[:HCCH], replace(result.lists[HCCH], sweep_widths={"C": WIDTH}))))
    cut_out["spectra"][HCCH]["sweep_width"][1] = 25.0
    host.start_lian(cut_out).run()
    assert host.shifts()["V8", "CG1"] == pytest.approx(21.5)


def test_the_second_nitrogen_of_an_hnn_is_labelled_and_unfolded(host, engine):
    result, with_hnn, (n, h, *_) = scripted.result(), scripted.project(), AMIDES[G3]
    rows = [(AMIDES[A2][0] + 20, n, h), (AMIDES[K4][0] + 20, n, h)]
    with_hnn["spectra"].append(spectrum("hnn", ["15N", "15N", "1H"], [20.0, 28.0, 6.0], rows))
    neighbours = Atom(2, "A", "N"), Atom(4, "K", "N")
    uses = tuple(PeakUse(2, row, (atom, Atom(3, "G", "N"), Atom(3, "G", "H"))) for row, atom in enumerate(neighbours))
    residues = [
        replace(each, best=replace(each.best, peaks=each.best.peaks + uses)) if each.number == 3 else each
        for each in result.residues
    ]
    engine.answer(replace(result, residues=tuple(residues), lists=(*result.lists, ListHealth("hnn", 2, "HNN", "nNH"))))
    host.start_lian(with_hnn).run()
    assert [host.assignments()["hnn", row] for row in (0, 1)] == ["A2N-G3N-H", "K4N-G3N-H"]
    assert [host.shifts()[group, "N"] for group in ("A2", "K4")] == [AMIDES[A2][0], AMIDES[K4][0]]


@pytest.mark.parametrize("reopen", [False, True], ids=["at once", "after reopening"])
def test_lians_side_chain_labels_never_go_into_a_job_and_undo_takes_them_all(host, launch, reopen):
    before = host.start_lian(project()).peaks()
    host.run()
    if reopen:
        host = launch().start_lian(host.saved_project())
    host.run()
    assert not labels_sent(host)
    host.remove_labels()
    assert (host.peaks(), host.shifts()) == (before, {})


def test_the_users_side_chain_labels_are_sent_and_kept_and_their_spelling_is_followed(host):
    labelled = project()
    peaks = labelled["spectra"][HCCH]["peaks"]
    peaks[HB_MG1]["atoms"] = [["V8", "HB"], ["V8", "CB"], ["V8", "HG1*"]]
    peaks[HA_HB]["atoms"] = [["A2", "HA"], None, ["A2", "HB"]]
    before = host.start_lian(labelled).peaks()
    assert "You have assigned 2 peaks." in host.words()
    host.run()
    assert [[atom and atom.name for atom in label] for label in labels_sent(host)] == [
        ["HB", "CB", "MG1"],
        ["HA", None, "MB"],
    ]
    assert all(host.peaks()["hcch", row] == before["hcch", row] for row in (HB_MG1, HA_HB))
    assigned = host.assignments()
    assert (assigned["hcch", MG1_HB], assigned["hbhaconh", A2_MB]) == ("V8HG1*-CG1-HB", "G3N-A2HB-G3H")


def test_assigning_afresh_sets_aside_only_the_users_labels_of_atoms_that_lian_assigns(host):
    labelled = project()
    for proton, name in ((6.0, "HA"), (7.0, "HD1")):
        peak = {"position": [proton, 40.0, proton], "atoms": [["A2" if name == "HA" else "K4", name], None, None]}
        labelled["spectra"][HCCH]["peaks"].append(peak)
    host.start_lian(labelled).press("Keep my own assignments, and build on them")
    host.run()
    assert [host.peaks()["hcch", row]["assignment"] for row in (5, 6)] == ["?-?-?", "K4HD1-?-?"]


def test_a_project_of_the_last_release_uses_what_was_not_understood_but_not_what_was_left_out(host, home, engine):
    """It was saved after a run and two decisions, with the HNHA set to "not used" by hand."""
    engine.answer(scripted.result())
    host.start_lian(reopened(shutil.copytree(HERE / "stored" / "settings-2", home / "old") / "small.proj"))
    assert [host.value(f"experiment{row}") for row in (3, 4)] == ["HBHA(CO)NH", "not used"]
    assert not host.would_warn_on_quitting()
    host.run()
    job = last_job(host)
    assert [each.name for each in job.lists] == ["nhsqc", "hnca", "hbhaconh"]
    known = job.knowledge
    assert (known.fixed[0].residue, known.forbidden[0].residue, known.invisible, known.fixed_shifts) == (6, 3, (5,), ())
    assert not labels_sent(host)


@only_on(SPARKY)
def test_labelling_takes_time_in_proportion_to_the_peaks(host, engine):
    def seconds(count):
        result, crowded = scripted_side_chains.result(), project()
        crowded["spectra"][HCCH]["peaks"] += [{"position": [5 + row / 1e4, 32.0, 4.1]} for row in range(count)]
        *others, last = result.side_chains
        uses = tuple(replace(last.peaks[HB_HA], row=5 + row) for row in range(count))
        engine.answer(replace(result, side_chains=(*others, replace(last, peaks=last.peaks + uses))))
        host.start_lian(crowded)
        start = time.monotonic()
        host.run()
        assert len(host.assignments()) > count
        host.press("Undo")
        return time.monotonic() - start

    assert seconds(5000) < 30 * seconds(500), "ten times the peaks would take a hundred times as long, pair by pair"
