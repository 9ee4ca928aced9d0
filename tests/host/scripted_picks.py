"""The scripted project without its peaks, and a result that has them as picks, with some junk.

The picks have the rows that the peaks have. After them the HSQC has an NH2, a truncation artefact and noise.
"""

from dataclasses import replace

from lian_engine.model.result import Leftover, Pick
from tests.host import scripted
from tests.host.projects import with_files
from tests.host.scripted import JUNK, K4

NH2, ARTEFACT, NOISE = range(JUNK + 1, JUNK + 4)
FURTHER = {NH2: ((112.5, 6.8), 0.97), ARTEFACT: ((110.9, 8.0), 0.9), NOISE: ((125.0, 9.5), 0.05)}
KINDS = {NH2: "side-chain NH2", ARTEFACT: "truncation artefact", NOISE: "lone peak"}
NUCLEI = {2: ["15N", "1H"], 3: ["15N", "13C", "1H"]}
MIDDLES = {2: [118.0, 8.0], 3: [118.0, 56.0, 8.0]}


def project(folder):
    whole = scripted.project()
    spectra = [
        each | {"nuclei": NUCLEI[len(each["nuclei"])], "middle": MIDDLES[len(each["nuclei"])], "peaks": []}
        for each in whole["spectra"]
    ]
    return with_files(whole | {"spectra": [each | {"has_view": True} for each in spectra]}, folder)


def picks():
    """K4's HSQC peak was sought, and is unreliable. So is the runner-up of L6."""
    hsqc, hnca = ([tuple(peak["position"]) for peak in each["peaks"]] for each in scripted.project()["spectra"])
    found = [Pick(0, row, at, 9e5, 0.3 if row in (K4, JUNK) else 0.99, row == K4) for row, at in enumerate(hsqc)]
    found += [Pick(0, row, at, 1e5, reliability) for row, (at, reliability) in FURTHER.items()]
    return (*found, *(Pick(1, row, at, 4e5, 0.87) for row, at in enumerate(hnca)))


def result():
    leftovers = tuple(Leftover(*FURTHER[row][0], kind, ((0, row),)) for row, kind in KINDS.items())
    return replace(scripted.result(), picks=picks(), leftovers=leftovers)
