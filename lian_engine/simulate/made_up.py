"""The bundled example. No such protein exists: its sequence is invented and its shifts are drawn at random."""

from dataclasses import replace

import numpy as np

from lian_engine.errors import Notice
from lian_engine.model.protein import Protein
from lian_engine.simulate.settings import Settings
from lian_engine.simulate.shifts import sample_shifts
from lian_engine.simulate.simulation import Simulation, simulate

PROTEIN = Protein("MSEKITVYFNGKDLEVPADATVRQLKEMIASKHGWSPENQRLTFDGRILNDSEKTLAELGVQDGSYIHLVAK", name="simulated_example")
SETTINGS = Settings(
    experiments=("HSQC", "HNCO", "HN(CA)CO", "HNCACB", "CBCA(CO)NH"),
    noise=(0.04, 0.004, 0.06),
    weak_peaks_scatter=True,
    invisible_stretches=(2,),
    side_chain_amides=True,
    tryptophan_ne1=True,
    merge=True,
    lost=0.12,
    junk=0.1,
    offsets=(0.04, 0.005, 0.05),
)
SEED = 1


def example() -> Simulation:
    """Five lists of a made-up protein, with missing peaks, junk, side-chain peaks and two invisible residues."""
    simulation = simulate(PROTEIN, sample_shifts(PROTEIN.sequence, np.random.default_rng(SEED)), SETTINGS, SEED)
    notice = Notice("info", "This example is simulated: the protein and its peaks are made up.")
    return replace(simulation, job=replace(simulation.job, notices=(notice,)))
