"""The scripted project with an Asn for its first residue, an HBHA(CO)NH and an HCCH-TOCSY, and a result for it.

N1 has the HSQC's last peak for its NH2. A2 is sure of HA, and doubts MB. G3's two protons give one peak. V8's methyl
carbons are folded, and its second methyl is a guess that has no shifts. S7 lays a weaker claim to one of V8's peaks.
The rival of G3's HA3 would part its two protons, and that of S7's HB3 would join them. V8's methyls have one each.
"""

from dataclasses import replace

from lian_engine.model.protein import Atom
from lian_engine.model.result import ListHealth, PeakUse, Rival, Shift, SideChain
from tests.host import scripted
from tests.host.scripted import A2, AMIDES, G3, JUNK, K4

SEQUENCE = "NAGKPLSV"
WIDTH = 30.0
"""The HCCH-TOCSY's sweep width in C."""
HSQC, HBHA, HCCH = 0, 2, 3
# Both are in rising order, which is their order in the job.
HBHA_PEAKS = [(AMIDES[row][0], shift, AMIDES[row][1]) for row, shift in ((G3, 1.4), (G3, 4.3), (K4, 3.9))]
A2_MB, A2_HA, G3_QA = range(3)
HCCH_PEAKS = [(0.8, 50.1, 2.1), (0.95, 51.5, 2.1), (2.1, 32.0, 0.95), (2.1, 32.0, 4.1), (4.1, 55.0, 2.1)]
MG2_HB, MG1_HB, HB_MG1, HB_HA, HA_HB = range(5)

SHIFTS = {
    1: {"ND2": (AMIDES[JUNK][0], 0.96), "HD21": (AMIDES[JUNK][1], 0.96)},
    2: {"HA": (4.3, 0.84), "MB": (1.4, 0.6)},
    3: {"HA2": (3.9, 0.55), "HA3": (3.9, 0.55)},
    7: {"HA": (4.1, 0.96), "CB": (62.0, 0.96), "HB2": (3.8, 0.96), "HB3": (2.1, 0.96)},
    8: {"HA": (4.1, 0.96), "CB": (32.0, 0.96), "HB": (2.1, 0.96), "CG1": (21.5, 0.9), "MG1": (0.95, 0.9)},
}
# Each is a list, a row, a label and its confidence.
PEAKS = {
    1: [(HSQC, JUNK, "1ND2 1HD21", 0.96), (HSQC, A2, "1ND2 1HD22", 0.3)],
    2: [(HBHA, A2_HA, "3N 2HA 3H", 0.84), (HBHA, A2_MB, "3N 2MB 3H", 0.6)],
    3: [(HBHA, G3_QA, "4N 3QA 4H", 0.55)],
    7: [(HCCH, HB_HA, "7HB3 7CB 7HA", 0.2)],
    8: [
        (HCCH, MG2_HB, "8MG2 8CG2 8HB", 0.3),
        (HCCH, MG1_HB, "8MG1 8CG1 8HB", 0.9),
        (HCCH, HB_MG1, "8HB 8CB 8MG1", 0.7),
        (HCCH, HB_HA, "8HB 8CB 8HA", 0.96),
        (HCCH, HA_HB, "8HA 8CA 8HB", 0.96),
    ],
}
# Each is an atom, a shift, its confidence and its peaks.
RIVALS = {
    3: [("HA3", 3.6, 0.1, [(HBHA, G3_QA, "4N 3HA3 4H", 0.1)])],
    7: [("HB3", 3.8, 0.02, [(HCCH, HA_HB, "7HA 7CA 7HB3", 0.0)])],
    8: [
        ("MG1", 0.8, 0.05, [(HCCH, MG2_HB, "8MG1 8CG1 8HB", 0.05)]),
        ("MG2", 0.8, 0.1, [(HCCH, MG2_HB, "8MG2 8CG2 8HB", 0.0)]),
    ],
}
RESTS_ON = {1: (2,), 2: (2, 3), 3: (3, 4), 7: (7, 8), 8: (8,)}


def spectrum(name, nuclei, sweep_width, positions):
    peaks = [{"position": list(position), "height": 2e5} for position in positions]
    return {"name": name, "nuclei": nuclei, "sweep_width": sweep_width, "peaks": peaks}


def project():
    backbone = scripted.project()
    hbha = spectrum("hbhaconh", ["15N", "1H", "1H"], [28.0, 7.0, 6.0], HBHA_PEAKS)
    hcch = spectrum("hcch", ["1H", "13C", "1H"], [7.0, WIDTH, 12.0], HCCH_PEAKS)
    return {"molecule": backbone["molecule"] | {"sequence": SEQUENCE}, "spectra": [*backbone["spectra"], hbha, hcch]}


def result(first=1, certain=()):
    """`certain` are the residue and name of the atoms that the job fixed."""
    backbone = scripted.result(first, sequence=SEQUENCE)

    def atom(place, name):
        return Atom(place + first - 1, SEQUENCE[place - 1], name)

    def uses(peaks):
        return tuple(
            PeakUse(index, row, tuple(atom(int(word[0]), word[1:]) for word in label.split()), chance)
            for index, row, label, chance in peaks
        )

    def side_chain(place):
        shifts = [
            Shift(*atom(place, name), value, 0.01, 1.0 if (place, name) in certain else confidence)
            for name, (value, confidence) in SHIFTS[place].items()
        ]
        rivals = [
            Rival(*rival, uses(peaks)) for *rival, peaks in RIVALS.get(place, ()) if (place, rival[0]) not in certain
        ]
        rests_on = tuple(each + first - 1 for each in RESTS_ON[place])
        return SideChain(place + first - 1, tuple(shifts), uses(PEAKS[place]), rests_on, tuple(rivals))

    lists = (ListHealth("hbhaconh", 3, "HBHA(CO)NH", "NhH"), ListHealth("hcch", 5, "HCCH-TOCSY", "hCh"))
    return replace(backbone, lists=backbone.lists + lists, side_chains=tuple(map(side_chain, SHIFTS)))
