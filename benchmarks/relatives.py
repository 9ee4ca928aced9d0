"""Which proteins are related to a benchmark protein, by local alignment of their sequences."""

from collections.abc import Iterable

from Bio.Align import PairwiseAligner, substitution_matrices

from benchmarks.corpus import TAGS

RELATED_FROM = 80
"""A BLOSUM62 score. Chance reaches about 70 among the corpus's pairs, and a domain that is 30% identical over 100."""

_ALIGNER = PairwiseAligner(
    mode="local", substitution_matrix=substitution_matrices.load("BLOSUM62"), open_gap_score=-11, extend_gap_score=-1
)


def is_related(sequence: str, others: Iterable[str]) -> bool:
    """Purification tags, which unrelated proteins share, are left out."""
    bare = TAGS.sub("", sequence)
    return any(_ALIGNER.score(bare, TAGS.sub("", other)) >= RELATED_FROM for other in others)
