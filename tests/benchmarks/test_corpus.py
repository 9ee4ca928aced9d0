import json

import numpy as np
import pytest

from benchmarks.corpus import BENCHMARK_ENTRIES, data_set_sequences, is_related, load_corpus
from benchmarks.structure_corpus import load_modelled
from lian_engine.predict.network import WEIGHTS
from lian_engine.priors import fitted as priors
from lian_engine.priors import side_chain_priors as side_chains

pytestmark = pytest.mark.slow


def fitted(corpus):
    """The entries that the backbone's priors or the side chains' are fitted to."""
    tables = (json.loads(each.TABLE.read_text()) for each in (priors, side_chains))
    numbers = {number for table in tables for number in table["entries"].split()}
    return [entry for entry in corpus if entry.entry in numbers]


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
    assert {entry.split for entry in fitted(corpus)} == {"fit"}


def test_the_priors_hold_no_relative_of_any_data_set_s_protein(shared):
    corpus = load_corpus(shared)
    benchmarks = data_set_sequences(shared) + [entry.sequence for entry in corpus if entry.entry in BENCHMARK_ENTRIES]
    assert len(fitted(corpus)) > 1000
    assert [entry.entry for entry in fitted(corpus) if is_related(entry.sequence, benchmarks)] == []


@pytest.mark.parametrize("number", ["4678", "16690", "5225", "6876"])
def test_relatives_that_share_no_long_stretch_with_a_benchmark_protein_are_recognised(shared, number):
    (entry,) = (entry for entry in load_corpus(shared) if entry.entry == number)
    assert is_related(entry.sequence, data_set_sequences(shared))
    assert not is_related(entry.sequence[::-1], data_set_sequences(shared))


def test_the_predictor_is_fitted_to_no_relative_of_a_benchmark_protein_and_to_no_cluster_that_judges_it(shared):
    corpus = load_corpus(shared)
    with np.load(WEIGHTS) as stored:
        numbers = set(str(stored["entries"]).split())
    entries = [entry for entry in corpus if entry.entry in numbers]
    benchmarks = data_set_sequences(shared) + [entry.sequence for entry in corpus if entry.entry in BENCHMARK_ENTRIES]
    held_out = {each.entry.cluster for each in load_modelled(shared) if each.use != "fit"}
    assert len(entries) > 800
    assert [entry.entry for entry in entries if entry.cluster in held_out or entry.split == "benchmark"] == []
    assert [entry.entry for entry in entries if is_related(entry.sequence, set(benchmarks))] == []
