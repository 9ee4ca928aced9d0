"""Side chains in the tables and the labelled lists."""

from dataclasses import replace

from lian_engine.model.result import PeakUse, SideChain
from lian_engine.write.findings import checks, side_chain_line
from tests.write.handmade import SIDE_CHAIN_ROW, handmade
from tests.write.handmade_side_chains import label_of, with_nh2, with_side_chains
from tests.write.test_labelled_lists import as_sparky_reads
from tests.write.test_tables import rows


def claiming(result, index, row, text, confidence):
    label = label_of(text)
    side_chain = SideChain(label[0].residue, (), (PeakUse(index, row, label, confidence),))
    return replace(result, side_chains=(*result.side_chains, side_chain))


def test_side_chain_shifts_follow_their_residues_backbone_in_the_table(tmp_path):
    table = [" ".join(row.values()) for row in rows(tmp_path, "shifts.tsv", *with_side_chains())]
    assert table[2:6] == ["2 A CA 52.720 0.9990", "2 A HA 4.310 0.9900", "2 A MB 1.390 0.9900", "3 G N 108.920 0.9700"]


def test_side_chain_peaks_are_labelled_with_their_own_confidence(tmp_path):
    job, result = with_side_chains()
    assert as_sparky_reads(tmp_path, "hbhaconh.list", job, result)[2][::2] == (
        "S4N-G3HA2-S4H",
        "[LIAN doubts S4N-G3HA2-S4H] [LIAN 0.94]",
    )
    assert as_sparky_reads(tmp_path, "chsqc.list", job, result)[1][::2] == (
        "S4CB-QB",
        "[LIAN doubts S4CB-QB] [LIAN 0.85]",
    )
    assert as_sparky_reads(tmp_path, "hcch_tocsy.list", job, result)[3][0] == "V9HA-CG1-MG1"


def test_assigned_nh2_is_labelled_and_is_no_leftover(tmp_path):
    peaks = as_sparky_reads(tmp_path, "hsqc.list", *with_nh2())
    assert [label for label, _, _ in peaks[SIDE_CHAIN_ROW:]] == ["N7ND2-HD22", "N7ND2-HD21"]
    assert rows(tmp_path, "leftovers.tsv", *with_nh2()) == []


def test_backbone_keeps_a_peak_that_a_surer_side_chain_claims_too(tmp_path):
    job, result = handmade()
    peak = as_sparky_reads(tmp_path, "hsqc.list", job, claiming(result, 0, 3, "N7ND2-HD21", 0.99))[3]
    assert peak[::2] == ("L6N-H", "[LIAN doubts L6N-H] [LIAN 0.62, 0.99 for N7ND2-HD21]")


def test_peak_of_two_side_chains_has_the_surer_label(tmp_path):
    job, result = with_side_chains()
    peak = as_sparky_reads(tmp_path, "chsqc.list", job, claiming(result, 3, 5, "L6CD2-MD2", 0.8))[5]
    assert peak[::2] == ("L6CD2-MD2", "[LIAN doubts L6CD2-MD2] [LIAN 0.80, 0.70 for V9CG2-MG2]")


def test_side_chain_lists_are_not_blamed_for_being_little_explained():
    assert checks(with_side_chains()[1]) == checks(handmade()[1])


def test_side_chain_line_counts_the_aliphatic_atoms_apart_from_the_nh2_groups():
    nh2 = "1 of 1 NH2 group."
    assert side_chain_line(with_side_chains()[1]) == f"Side chains: 20 of 54 atoms, 12 of them sure; {nh2}"
    assert side_chain_line(with_nh2()[1]) == f"Side chains: {nh2}"
