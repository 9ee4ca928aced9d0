"""What a structure gains, what a wrong one costs, and how well shifts are predicted from one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.cases import DEGRADED, Case, Plan, read_data_set, simulate_entry, with_job
from benchmarks.corpus import is_related
from benchmarks.figures import Benchmark, Figure, Measurement, band_figures, groups, tallies, tally
from benchmarks.measured import UNFINISHED
from benchmarks.scoring import Outcome
from benchmarks.speed import run_command, speed_figures
from benchmarks.structure_corpus import Modelled, errors_of, for_fitting, load_modelled, readable
from lian_engine.model.protein import Protein
from lian_engine.model.structure import Structure
from lian_engine.predict.network import PREDICTED, predict_shifts
from lian_engine.read.structures import read_structure
from lian_engine.simulate import Settings, Simulation

ON_CA = ("HSQC", "HNCA", "HNCOCA")
DEGRADED_ON_CA = replace(DEGRADED, experiments=("HSQC", "HNCA", "HN(CO)CA"))
OWN_PEAKS = ("samp3", "basp", "h1gi", "napd", "sry")
"""These sets' structures were calculated from their own peaks, and so flatter."""
FRAGMENT = "sh2_fragment"
"""It has too few residues for a wrong domain, or to need a structure."""
WRONG_SHARE = 0.4
"""A wrong domain is this much of the chain, at its end."""
FAR_APART = 300.0
"""Parts of a made-up model lie this many Ångström from each other."""
FAR_OFF = 5.0
"""A deposited shift this many times the usual error from its prediction is counted apart."""
TIMED_ENTRY, TIMED_RESIDUES = "5471", 400
"""The runs that are timed are of so many residues of malate synthase G."""

Change = Callable[[Structure, Protein, Path], Structure]


def structure_of(folder: Path, shared: Path) -> Path | None:
    """A data set's structure. The three sets of samp3 share one."""
    sets, name = shared / "data/structures/sets", folder.name
    places = folder / "structure.pdb", sets / f"{name}.pdb", sets / f"{name.partition('_')[0]}.pdb"
    return next((path for path in places if path.exists() and not name.endswith(UNFINISHED)), None)


def with_structure(simulation: Simulation, structure: Structure) -> Simulation:
    return with_job(simulation, knowledge=replace(simulation.job.knowledge, structure=structure))


def measured(folder: Path, shared: Path, kept: tuple[str, ...], change: Change | None) -> Simulation:
    """A data set, with only the `kept` lists if there are any, and with its structure as `change` leaves it."""
    others = tuple(path.stem for path in folder.glob("peaks/*.list") if kept and path.stem not in kept)
    simulation, path = read_data_set(folder, without=others), structure_of(folder, shared)
    if not (change and path):
        return simulation
    protein = simulation.job.protein
    return with_structure(simulation, change(read_structure(path, protein, []), protein, shared))


def as_it_is(structure: Structure, *_: object) -> Structure:
    return structure


def refolded(share: float, structure: Structure, protein: Protein, shared: Path) -> Structure:
    """The structure with this share of the chain, at its end, laid on the backbone of unrelated proteins."""
    first = protein.numbers[round((1 - share) * len(protein.sequence))]
    rows = [row for row, (number, _) in enumerate(structure.atoms) if number < first]
    atoms, positions = [structure.atoms[row] for row in rows], list(structure.positions[rows])
    donors = [each for each in load_modelled(shared) if each.use == "tune" and each.method == "xray"]
    donors = [each for each in donors if not is_related(each.entry.sequence, [protein.sequence])]
    order, reached = np.random.default_rng(len(protein.sequence)).permutation(len(donors)), first
    for turn, (_, donor) in enumerate(readable(shared, (donors[k] for k in order))):
        numbers = sorted({number for number, _ in donor.atoms})[: protein.numbers.stop - reached]
        ours = {number: reached + k for k, number in enumerate(numbers)}
        for (number, name), position in zip(donor.atoms, donor.positions, strict=True):
            if number in ours and name in ("N", "CA", "C", "O", "CB", "CG"):
                atoms.append((ours[number], name))
                positions.append(position + FAR_APART * (turn + 1))
        if (reached := reached + len(numbers)) == protein.numbers.stop:
            break
    kept = first - protein.first_residue
    return Structure(
        structure.name, structure.sequence[:kept] + protein.sequence[kept:], tuple(atoms), np.array(positions)
    )


def _folders(plan: Plan) -> list[Path]:
    parents = (plan.shared / "data" / kind for kind in ("real", "field", "hnca", "paper/ipass"))
    folders = (path.parent for parent in parents for path in sorted(parent.glob("*/reference.tsv")))
    return [folder for folder in folders if structure_of(folder, plan.shared)]


def _on_ca(plan: Plan) -> list[Path]:
    """The sets that have an HSQC, an HNCA and an HN(CO)CA."""
    has_them = (each for each in _folders(plan) if all((each / f"peaks/{name}.list").exists() for name in ON_CA))
    return [folder for folder in has_them if folder.name != FRAGMENT]


def _case(plan: Plan, folder: Path, group: str, kept: tuple[str, ...], change: Change | None) -> Case:
    return Case(f"{group}: {folder.name}", partial(measured, folder, plan.shared, kept, change), group, folder)


def measured_cases(plan: Plan) -> Iterator[Case]:
    for name, change in ("sequence alone", None), ("structure", as_it_is):
        yield from (_case(plan, folder, f"all lists, {name}", (), change) for folder in _folders(plan))
        yield from (_case(plan, folder, f"on CA, {name}", ON_CA, change) for folder in _on_ca(plan))


def measured_figures(outcomes: list[Outcome], plan: Plan) -> Iterator[Figure]:
    yield from sorted((tally(each.case.name, [each]) for each in outcomes), key=lambda row: row.name.split(": ")[1])
    yield from tallies(outcomes)
    for name, group in groups(outcomes).items():
        independent = [each for each in group if not each.case.name.split(": ")[1].startswith(OWN_PEAKS)]
        yield tally(f"{name}, less the sets whose structure is from their own peaks", independent)
    yield from band_figures([each for each in outcomes if each.case.group.endswith("structure")], None)


def wrong_cases(plan: Plan) -> Iterator[Case]:
    changes = {"sequence alone": None, "another fold": partial(refolded, 1.0)}
    for name, change in (changes | {"a wrong domain": partial(refolded, WRONG_SHARE)}).items():
        yield from (_case(plan, folder, f"on CA, {name}", ON_CA, change) for folder in _on_ca(plan))
        whole = (folder for folder in _folders(plan) if folder.name != FRAGMENT)
        yield from (_case(plan, folder, f"all lists, {name}", (), change) for folder in whole)


def wrong_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    for name, group in sorted(groups(outcomes).items()):
        warned = sum(any("does not fit" in warning for warning in each.warnings) for each in group)
        figure = tally(name, group)
        yield figure._replace(measured=f"{figure.measured}; {warned} of {len(group)} warned")


def well_assigned(pairs: list[Modelled]) -> list[Modelled]:
    """The most complete entry of each cluster, if it is complete enough to simulate from."""
    usable = (each for each in pairs if each.entry.completeness >= 0.8 and len(each.entry.sequence) >= 50)
    chosen = {each.entry.cluster: each for each in sorted(usable, key=lambda each: each.entry.completeness)}
    return [chosen[cluster] for cluster in sorted(chosen)]


def modelled(pair: Modelled, shared: Path, seed: int) -> Simulation:
    return with_structure(simulate_entry(pair.entry, DEGRADED_ON_CA, seed), pair.structure(shared))


def alphafold_cases(plan: Plan) -> Iterator[Case]:
    """For the split "tune", any structure serves, as it has few of AlphaFold's."""
    unseen = [each for each in load_modelled(plan.shared) if each.use in ("test", "shiftx2") and not each.entry.suspect]
    pairs = [each for each in unseen if each.method == "alphafold"]
    for pair in well_assigned(for_fitting(plan.shared, "tune") if plan.split == "tune" else pairs)[: plan.proteins]:
        for seed in plan.seeds(2):
            name = f"bmr{pair.entry.entry}-{seed}"
            alone = partial(simulate_entry, pair.entry, DEGRADED_ON_CA, seed)
            yield Case(f"sequence alone: {name}", alone, "sequence alone")
            yield Case(f"structure: {name}", partial(modelled, pair, plan.shared, seed), "structure")


def alphafold_figures(outcomes: list[Outcome], _: Plan) -> Iterator[Figure]:
    yield from tallies(outcomes)
    yield from band_figures(groups(outcomes).get("structure", []), None)


def timed_case(plan: Plan, settings: Settings, has_structure: bool) -> Simulation:
    entry = plan.entry(TIMED_ENTRY)
    part = replace(entry, sequence=entry.sequence[:TIMED_RESIDUES], shifts=entry.shifts[:TIMED_RESIDUES])
    simulation, path = simulate_entry(part, settings, 0), plan.shared / f"data/structures/sets/{TIMED_ENTRY}.pdb"
    return with_structure(simulation, read_structure(path, simulation.job.protein, [])) if has_structure else simulation


def timed_cases(plan: Plan) -> Iterator[Case]:
    """The runs take turns, since a machine's speed varies."""
    lists = {"seven lists": Settings(), "seven degraded lists": DEGRADED, "degraded, on CA": DEGRADED_ON_CA}
    for (name, settings), _, has_structure in product(lists.items(), plan.seeds(3), (False, True)):
        given = "structure" if has_structure else "sequence alone"
        yield Case(f"{name}, {given}", partial(timed_case, plan, settings, has_structure))


def prediction_errors(shared: Path) -> dict[Modelled, np.ndarray]:
    pairs = readable(shared, (each for each in load_modelled(shared) if each.use == "shiftx2"))
    return {each: errors_of(each.shifts(shared), predict_shifts(model, each.protein).shifts) for each, model in pairs}


def prediction_figures(plan: Plan) -> Iterator[Figure]:
    """Root mean square errors, once each entry's median error is taken off as its referencing."""
    errors = prediction_errors(plan.shared)
    yield Figure("ppm", "".join(f"{atom:7}" for atom in PREDICTED))
    for name, source in ("the shiftx2 split", ""), ("SHIFTX2's own test structures", "shiftx2-test"):
        chosen = [found for each, found in errors.items() if each.source.startswith(source)]
        gaps = np.vstack(chosen)
        yield Figure(f"{name}, {len(chosen)} pairs", _root_mean_squares(gaps))
        is_far = np.abs(gaps) > FAR_OFF * np.sqrt(np.nanmean(gaps**2, axis=0))
        share = 100 * is_far.sum() / np.isfinite(gaps).sum()
        yield Figure(f"  less the {share:.2f}% that are far off", _root_mean_squares(np.where(is_far, np.nan, gaps)))


def _root_mean_squares(gaps: np.ndarray) -> str:
    return "".join(f"{error:<7.3f}" for error in np.sqrt(np.nanmean(gaps**2, axis=0)))


MEASURED = Benchmark("real lists, with and without their protein's structure", measured_cases, measured_figures)
WRONG = Benchmark("real lists with another fold, or with a wrong domain", wrong_cases, wrong_figures)
ALPHAFOLD = Benchmark("unseen proteins with AlphaFold models, on degraded CA lists", alphafold_cases, alphafold_figures)
TIMED = Benchmark("what a structure adds to the whole command", timed_cases, speed_figures, run_command, timed=True)
PREDICTION = Measurement("the errors of shifts that are predicted from structures", prediction_figures)
