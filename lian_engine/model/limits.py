"""The largest input that LIAN takes, which is well above any protein that solution NMR can assign."""

from collections.abc import Mapping

from lian_engine.errors import LianError

MAX_RESIDUES = 2000
MAX_PEAKS = 100_000
MAX_AMIDES = 4000

_FEWER_PEAKS = "If you picked the peaks, use a higher threshold. If LIAN did, check how the spectra were processed."


def check_residues(source: str, count: int) -> None:
    if count > MAX_RESIDUES:
        raise LianError(f"{source} has over {MAX_RESIDUES:,} residues, the most that LIAN takes. Give one chain.")


def check_peaks(counts: Mapping[str, int]) -> None:
    """`counts` goes by the name of a file or a list."""
    if sum(counts.values()) > MAX_PEAKS:
        raise LianError(
            f"The lists hold over {MAX_PEAKS:,} peaks together, the most that LIAN takes. "
            f"The longest is {max(counts, key=counts.__getitem__)}. {_FEWER_PEAKS}"
        )


def check_amides(source: str, count: int) -> None:
    if count > MAX_AMIDES:
        raise LianError(
            f"{source} has over {MAX_AMIDES:,} amides, the most that LIAN takes. "
            f"Many of them must be noise. {_FEWER_PEAKS}"
        )
