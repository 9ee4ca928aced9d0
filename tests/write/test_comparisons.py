"""Measured against expected shifts: in the summary's line, in expected.tsv and in the report."""

import csv
from dataclasses import replace

import pytest

from lian_engine.errors import LianError
from lian_engine.model.job import ExpectedShifts, Knowledge
from lian_engine.model.result import Comparison, Disagreement, Expected, Shift, SideChain
from lian_engine.write import check_folder, write_results
from lian_engine.write.comparisons import fit_line
from tests.write.handmade import CA, handmade

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
CA_ERRORS = {2: 0.3, 3: -0.4, 4: 3.0, 5: 0.0, 6: 1.0, 7: 0.0}
"""Measured minus expected. Of these residues A2 and G3 are sure, S4 and L6 are not, and P5 and N7 have no shifts."""


def compared(**changes):
    """The handmade run with a structure that lacks both ends."""
    job, result = handmade()
    shifts = [Expected(at, "CA", CA[at - 1] - error, 0.5, CA[at - 1] - 1) for at, error in CA_ERRORS.items()]
    shifts += [Expected(2, "N", 122.61, 2.0, 123.0), Expected(3, "HA", 3.9, 0.2, 3.95)]
    comparison = Comparison("model.pdb", "structure", tuple(shifts), (6, 7), (Disagreement(2, 4, "look like a coil"),))
    return job, replace(result, comparisons=(replace(comparison, **changes),))


def with_glycine_protons(result, **confidences):
    ppm = {"HA2": 4.2, "HA3": 3.8}
    shifts = tuple(Shift(3, "G", atom, ppm[atom], 0.01, confidence) for atom, confidence in confidences.items())
    return replace(result, side_chains=(SideChain(3, shifts),))


def line_of(result):
    return fit_line(result.comparisons[0], result)


def table_of(folder, job, result):
    write_results(job, result, folder)
    with (folder / "expected.tsv").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter="\t"))


def test_line_gives_the_coverage_and_the_rms_of_sure_shifts_alone():
    assert line_of(compared()[1]) == (
        "model.pdb covers 6 of 9 residues, and was set aside for 2. "
        "The sure shifts differ from it by 2.00 in N, 0.35 in CA (RMS, ppm)."
    )


def test_line_claims_no_fit_without_sure_shifts_or_for_a_structure_that_was_set_aside():
    assert line_of(replace(compared()[1], shifts=())).endswith("There is no sure shift to compare with it.")
    assert line_of(compared(set_aside=tuple(range(1, 10)))[1]) == "model.pdb does not fit the peaks, and was set aside."


def test_table_has_every_expected_shift_in_the_order_of_the_chain(tmp_path):
    headings, *rows = table_of(tmp_path, *compared())
    assert " ".join(headings) == "source residue type atom expected width measured confidence set_aside"
    assert [" ".join(row[1:4]) for row in rows[:4]] == ["2 A N", "2 A CA", "3 G CA", "3 G HA"]
    assert rows[1] == ["model.pdb", "2", "A", "CA", "52.420", "0.500", "52.720", "0.9990", "no"]
    assert rows[-1] == ["model.pdb", "7", "N", "CA", "53.170", "0.500", "", "", "yes"]


def test_glycines_ha_is_the_mean_of_both_and_as_sure_as_the_less_sure(tmp_path):
    job, result = compared()
    assert table_of(tmp_path, job, with_glycine_protons(result, HA2=0.99, HA3=0.7))[4][6:8] == ["4.000", "0.7000"]
    assert table_of(tmp_path, job, with_glycine_protons(result, HA2=0.99))[4][6:8] == ["", ""]


def test_name_in_the_table_is_neither_a_formula_nor_another_cell(tmp_path):
    assert {row[0] for row in table_of(tmp_path, *compared(name="=1\tx\n.pdb"))[1:]} == {"'=1 x .pdb"}


def test_run_without_comparisons_removes_the_earlier_table(tmp_path):
    assert "expected.tsv" in write_results(*compared(), tmp_path)
    write_results(*handmade(), tmp_path)
    assert not (tmp_path / "expected.tsv").exists()


def test_users_own_table_stops_only_a_run_that_would_replace_it_and_before_the_solve(tmp_path):
    job, result = handmade()
    (tmp_path / "expected.tsv").write_text("mine")
    check_folder(job, tmp_path)
    write_results(job, result, tmp_path)
    knowledge = Knowledge(expected=(ExpectedShifts("old.str", "assignment", ((2, "CA", 52.0),)),))
    with pytest.raises(LianError, match=r"expected\.tsv is in the way"):
        check_folder(replace(job, knowledge=knowledge), tmp_path)
    assert (tmp_path / "expected.tsv").read_text() == "mine"


def test_report_has_no_such_section_without_comparisons(page):
    page.open(*handmade())
    assert "expected shifts" not in page.one("body").text.lower()


def test_scatter_is_of_secondary_shifts_and_tells_sure_from_unsure(page):
    page.open(*compared())
    assert page.texts(".scatter .title") == ["N", "CA"]
    assert page.texts(".scatter .rms") == ["RMS 2.00", "RMS 0.35"]
    assert sorted(page.each(".point.unsure", "node.dataset.residue")) == ["4", "6"]
    where = "[node.dataset.residue, [node.cx.baseVal.value, node.cy.baseVal.value]]"
    points = dict(page.each(".scatter:nth-child(2) .point", where))
    (x0, y0), (x1, _) = points["6"], points["4"]  # Their expected shifts are at the coil's, and 2 ppm below it.
    per_ppm = (x0 - x1) / 2
    assert per_ppm > 0
    assert points["3"] == pytest.approx([x0 + 1.4 * per_ppm, y0], abs=0.01)
    assert "no independent proof" in page.one("#comparisons").text


def test_point_answers_to_hover_and_click(any_page):
    any_page.open(*compared())
    any_page.point_at('.point[data-residue="4"]').perform()
    assert any_page.texts("#tip") == ["S4: likely 0.94\nCA 57.14, confidence 0.94\npredicted 54.14 ± 0.50"]
    any_page.actions().click().perform()
    assert any_page.one("aside h2").text.startswith("S4")
    assert ["CA", "54.14 ± 0.50", "57.14", "+6.0"] in any_page.rows("aside")
    assert any_page.each(".point.selected", "node.dataset.residue") == ["4"]


def test_track_gives_deviations_in_widths_under_the_marked_stretches(page):
    page.open(*compared())
    alanine, glycine, serine, leucine = page.each(".track .bar", "node.height.baseVal.value")
    assert [alanine, glycine, serine] == pytest.approx([leucine / 2 * each for each in (0.68**0.5, 0.8, 4)], abs=0.01)
    assert page.texts("#comparisons .legend li") == [
        f"The sure shifts disagree: A2{DASH}S4",
        f"Set aside: L6{DASH}N7",
        f"Not covered: M1, K8{DASH}V9",
    ]
    columns, (aside,) = page.boxes(".track .column"), page.boxes(".track .aside")
    assert (aside[0], aside[2]) == pytest.approx((columns[5][0], columns[6][2]), abs=1)
    page.point_at('.track [data-residue="3"]').perform()
    assert page.texts("#tip") == [f"G3: sure 0.97\nIn widths: CA\xa0{MINUS}0.8\nThe sure shifts disagree"]


def test_disagreement_is_listed_leads_to_its_residue_and_is_printed(page):
    page.open(*compared())
    page.one(".disagreements button").click()
    assert page.one("aside h2").text.startswith("A2")
    printed = " ".join(word for sheet in page.printed() for word in sheet)
    assert "A2 to S4 look like a coil." in printed
    assert "RMS 0.35" in printed


def test_each_source_has_its_own_part_and_its_name_stays_text(page):
    text = "</script><b id=made>$title & 'é'</b>"
    job, result = compared(name=text, disagreements=(Disagreement(2, 2, text),))
    wrong = replace(result.comparisons[0], name="old.str", kind="assignment", set_aside=tuple(range(1, 10)))
    empty = Comparison("empty.pdb", "structure", ())
    page.open(job, replace(result, comparisons=(*result.comparisons, wrong, empty)), place="#residue=2")
    assert page.texts("#made") == []
    first, second, third = page.texts(".comparison")
    assert first.count(text) == 3
    assert text in page.one("aside").text
    assert "The labels were chosen without it." in second
    assert "earlier" in second
    assert "predicted" not in second
    assert "covers 0 of 9" in third


def test_section_fits_a_narrow_window(page):
    page.open(*compared(name="a_long_name" * 20), width=500)
    assert page.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
