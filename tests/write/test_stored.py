import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lian_engine.errors import LianError
from lian_engine.model.job import ExpectedShifts, Job, Knowledge, Options, Placement
from lian_engine.model.peaks import PeakList, SpinSystems
from lian_engine.model.protein import Atom, Protein
from lian_engine.model.stored import as_json, load_job, load_result, save_job, save_result
from tests.write.handmade import handmade, with_list
from tests.write.handmade_side_chains import with_side_chains

STORED = Path(__file__).parent / "stored"


def test_job_comes_back_as_it_was_saved(tmp_path):
    job, _ = handmade(-2)
    labels = ((Atom(-1, "A", "N"), None),) + (None,) * 6
    job = replace(
        with_list(job, 0, name="spectre à 25 °C", labels=labels, sweep_widths=(30.0, None)),
        options=Options(solver="exact", trosy=True, time_limit=3),
        knowledge=Knowledge(
            fixed=(Placement(0, 108.9, 8.1),), expected=(ExpectedShifts("old", "assignment", ((1, "CA", 57.0),)),)
        ),
    )
    save_job(job, tmp_path / "job.json")
    again = load_job(tmp_path / "job.json")
    assert (tmp_path / "job.json").read_bytes().isascii()
    assert (again.protein, again.options, again.knowledge) == (job.protein, job.options, job.knowledge)
    assert again.lists[0].name == "spectre à 25 °C"
    assert again.lists[0].labels[0][0].name == "N"
    assert again.lists[0].sweep_widths == (30.0, None)
    np.testing.assert_array_equal(again.lists[1].positions, job.lists[1].positions)
    np.testing.assert_array_equal(again.lists[1].heights, job.lists[1].heights)


def test_result_comes_back_as_it_was_saved(tmp_path):
    _, result = handmade()
    save_result(result, tmp_path / "result.json")
    assert load_result(tmp_path / "result.json") == result


def test_gaps_in_spin_systems_are_stored_as_null(tmp_path):
    shifts = np.array([[120.0, 8.0, 55.0, *[np.nan] * 5]])
    save_job(Job(Protein("AG"), spin_systems=SpinSystems("table", shifts)), tmp_path / "job.json")
    assert json.loads((tmp_path / "job.json").read_text())["spin_systems"]["shifts"][0][3] is None
    np.testing.assert_array_equal(load_job(tmp_path / "job.json").spin_systems.shifts, shifts)


def test_list_without_peaks_keeps_its_axes(tmp_path):
    save_job(Job(Protein("AG"), (PeakList("hnca", np.empty((0, 3)), axes="NCH"),)), tmp_path / "job.json")
    assert load_job(tmp_path / "job.json").lists[0].positions.shape == (0, 3)


def test_a_number_that_is_unknown_comes_back_as_nan(tmp_path):
    result = handmade()[1]
    save_result(replace(result, optimum=replace(result.optimum, bound=np.nan)), tmp_path / "result.json")
    assert np.isnan(load_result(tmp_path / "result.json").optimum.bound)


def test_version_1_files_still_open():
    job, result = load_job(STORED / "job-1.json"), load_result(STORED / "result-1.json")
    assert job.protein.sequence == result.protein.sequence == "MAGSPLNKV"
    assert job.options.atom_cost == "expectation"
    assert job.lists[1].positions[0].tolist() == [52.72, 8.412, 124.61]
    assert result.residues[1].best.peaks[0].label == (Atom(2, "A", "N"), Atom(2, "A", "H"))


def test_a_version_2_result_still_opens_with_its_labels_as_sure_as_their_residues():
    result = load_result(STORED / "result-2.json")
    assert {use.chance for residue in result.residues if residue.best for use in residue.best.peaks} == {1.0}
    assert result.minor_form == ()
    assert len(result.shifts) == len(handmade()[1].shifts)


def test_a_version_2_job_and_a_version_3_result_still_open_without_side_chains():
    job, result = load_job(STORED / "job-2.json"), load_result(STORED / "result-3.json")
    assert job.knowledge.fixed_shifts == job.knowledge.forbidden_shifts == result.side_chains == ()
    assert [item.name for item in job.lists] == [health.name for health in result.lists]
    assert result.all_shifts == result.shifts == handmade()[1].shifts


def test_a_version_3_job_and_a_version_4_result_still_open_without_spectra():
    job, result = load_job(STORED / "job-3.json"), load_result(STORED / "result-4.json")
    assert job.knowledge.fixed_shifts == ((9, "HA", 4.1),)
    assert {(item.spectrum, item.reliabilities, item.sought) for item in job.lists} == {(None, None, None)}
    assert result == with_side_chains()[1]


def test_a_version_4_job_and_a_version_5_result_still_open_without_the_list_of_amides():
    job, result = load_job(STORED / "job-4.json"), load_result(STORED / "result-5.json")
    assert job.knowledge.fixed == (Placement(2, 124.61, 8.412, "your decision in the review", yields=False),)
    assert (len(result.picks), result.amides) == (1, ())
    assert replace(result, picks=()) == with_side_chains()[1]


@pytest.mark.parametrize("confidence", [None, 0.0, 0.7])
def test_minimum_confidence_is_stored_as_given_or_left_to_the_model(tmp_path, confidence):
    save_job(replace(handmade()[0], options=Options(min_confidence=confidence)), tmp_path / "job.json")
    assert load_job(tmp_path / "job.json").options.min_confidence == confidence


def test_fields_with_defaults_may_be_absent(tmp_path):
    lists = [{"name": "hsqc", "positions": [[120, 8]]}]
    fields = {"format": "lian-job", "version": 1, "protein": {"sequence": "AG"}, "lists": lists}
    (tmp_path / "job.json").write_text(json.dumps(fields), encoding="utf-8-sig")
    assert load_job(tmp_path / "job.json").options == Options()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 6}, "version 6 job.*Update LIAN"),
        ({"version": "one"}, "which version"),
        ({"format": "lian-result"}, "not a LIAN job"),
        ({"protein": {}}, "job.protein.sequence is missing"),
        ({"protein": {"sequence": 7}}, "job.protein.sequence is 7, but should be text"),
        ({"protein": {"sequence": "AB"}}, "no amino acid"),
        ({"options": {"solvr": "exact"}}, 'unknown field, "solvr"'),
        ({"options": {"solver": "best"}}, "one of path, exact"),
        ({"lists": [{"name": "a", "positions": [[1, 2], [3]]}]}, "rows of equal length"),
        (
            {"lists": [{"name": "a", "positions": [[1, "2"]]}]},
            r"positions at \[0\] is \[1, \"2\"\], but should be numbers",
        ),
        ({"options": []}, "job.options has the wrong form"),
        ({"knowledge": {"invisible": ""}}, 'invisible is "", but should be an array'),
        (
            {"knowledge": {"expected": [{"name": "a", "kind": "prediction", "shifts": [[1]]}]}},
            r"shifts\[0\] has.*too few",
        ),
        ({"lists": [7]}, r"job.lists\[0\] has the wrong form"),
        ({"knowledge": {"fixed": [{"residue": 1.5, "n": 120, "h": 8}]}}, r"fixed\[0\].residue is 1.5.*whole number"),
    ],
)
def test_malformed_job_is_refused_with_the_place_of_the_fault(tmp_path, change, message):
    (tmp_path / "job.json").write_text(json.dumps(json.loads(as_json(handmade()[0])) | change))
    with pytest.raises(LianError, match="job.json.*" + message):
        load_job(tmp_path / "job.json")


@pytest.mark.parametrize("content", [b"", b'{"format": "lian-job", "vers', b"\x80\xfe\x01", b"[]"])
def test_file_that_is_no_job_is_refused(tmp_path, content):
    (tmp_path / "job.json").write_bytes(content)
    with pytest.raises(LianError, match=r"job\.json"):
        load_job(tmp_path / "job.json")


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.data())
def test_any_one_value_changed_gives_a_job_or_a_clear_error(tmp_path_factory, data):
    node = fields = json.loads((STORED / "job-1.json").read_text())
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 3))):
            break
        node = node[key]
    node[key] = data.draw(ANY_JSON)
    path = tmp_path_factory.getbasetemp() / "changed.json"
    path.write_text(json.dumps(fields))
    try:
        assert isinstance(load_job(path), Job)
    except LianError as error:
        assert str(error).startswith(str(path))
