import json

from benchmarks.corpus import BENCHMARK_ENTRIES, load_corpus
from lian_engine.core import priors


def test_no_benchmark_protein_or_relative_is_fitted_tuned_or_tested_on(shared):
    corpus = load_corpus(shared)
    numbers = BENCHMARK_ENTRIES | {folder.name[3:] for folder in (shared / "data/paper/cisa").iterdir()}
    ubiquitins = [entry for entry in corpus if "TITLEVEPSDTIENVK" in entry.sequence]
    clusters = {entry.cluster for entry in [*ubiquitins, *(entry for entry in corpus if entry.entry in numbers)]}
    assert ubiquitins
    assert {entry.split for entry in corpus if entry.cluster in clusters} == {"benchmark"}


def test_a_cluster_lies_in_one_split_and_the_priors_hold_only_the_fit_split(shared):
    corpus = load_corpus(shared)
    assert len({(entry.cluster, entry.split) for entry in corpus}) == len({entry.cluster for entry in corpus})
    fitted = json.loads(priors.TABLE.read_text())["clusters"]
    assert fitted <= len({entry.cluster for entry in corpus if entry.split == "fit"})
