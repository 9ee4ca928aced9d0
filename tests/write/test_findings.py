from dataclasses import replace

from lian_engine.model.result import Leftover
from lian_engine.result.description import nothing_in_time
from lian_engine.write.findings import checks, headline, notices, optimum_text
from tests.write.handmade import handmade, with_residue


def said(result):
    return [check.text for check in checks(result)]


def explaining(result, *shares):
    lists = (replace(health, explained=share) for health, share in zip(result.lists, shares, strict=True))
    return replace(result, lists=tuple(lists))


def test_one_unexplained_list_is_blamed_but_all_of_them_point_to_the_sequence():
    result = handmade()[1]
    assert said(explaining(result, 0.9, 0.2))[0].startswith("Only 20% of hnca.list")
    assert "right sequence" in said(explaining(result, 0.1, 0.2))[0]


def test_neighbours_that_are_not_sure_are_one_check_at_the_weakest():
    result = handmade()[1]
    result = with_residue(result, 2, best=replace(result.residues[2].best, confidence=0.55))
    assert (checks(result)[0].residue, said(result)[0]) == (3, "G3 and S4 are not sure (confidence down to 0.55).")


def test_poor_link_long_gap_and_unplaced_strip_are_pointed_out():
    result = with_residue(with_residue(handmade()[1], 2, links={"CA": 0.1, "CB": -0.9}), 5, status="candidate")
    assert said(replace(result, leftovers=(Leftover(120, 8, "unplaced"),)))[1:] == [
        "G3: the preceding CB is 0.90 ppm from where its own strip has it.",
        "L6 to K8: 3 amides in a row are not assigned.",
        "1 spin system found no place in the sequence. See leftovers.tsv.",
    ]


def test_fixed_residue_is_not_counted_as_lians_sure_one():
    result = with_residue(handmade()[1], 1, status="fixed")
    assert headline(result) == "Assigned 5 of 7 amides, 2 of them sure, 1 fixed by you."


def test_the_data_are_not_blamed_for_what_a_time_out_left_undone():
    result = explaining(handmade()[1], 0.1, 0.1)
    assert said(replace(result, optimum=replace(result.optimum, timed_out=True))) == []


def test_an_optimum_is_claimed_only_at_no_gap_within_the_pruned_graph_and_never_of_the_shortest_path():
    def text(**changes):
        result = handmade()[1]
        return optimum_text(replace(result, optimum=replace(result.optimum, **changes)))

    assert "best answer among the placements that LIAN found plausible" in text(solver="lian2", gap=0.0)
    assert "best" not in text(solver="lian2", gap=2.0)
    assert "best" not in text(solver="path", gap=0.0)
    assert "may use a spin system more than once" in text(solver="path", gap=0.0)


def test_the_first_residue_never_counts_among_the_amides():
    result = handmade()[1]
    best = result.residues[1].best
    assert headline(with_residue(result, 0, status="candidate", best=best)) == headline(result)
    assigned = headline(with_residue(result, 0, status="assigned", best=best))
    assert assigned == f"{headline(result)} The first residue, M1, is assigned too."


def test_a_time_out_with_nothing_placed_speaks_of_no_answer():
    result = nothing_in_time(handmade()[0])
    (warning,) = notices(result)
    assert ("before any residue was placed" in warning.text, optimum_text(result)) == (True, "")
