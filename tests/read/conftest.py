import numpy as np
import pytest

from lian_engine.read import read_job

SEQUENCE = "MAGKTLDESVFWNRYHICQPAKGSELTVDN"


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def fasta(write):
    """A made-up protein of 30 residues: M1 A2 G3 K4 T5 L6 D7 E8 S9 V10, and P20."""
    return write("sequence.fasta", f">made-up\n{SEQUENCE}\n")


@pytest.fixture
def hsqc(write):
    return write("hsqc.list", "Assignment w1 w2\n?-? 109.4 8.30\n?-? 121.0 7.95\n?-? 125.5 9.10\n")


@pytest.fixture
def read_list(write, fasta):
    """The one peak list in a file with this content."""

    def read_list(content, name="hncacb.list", **settings):
        (peaks,) = read_job(fasta, write(name, content), **settings).lists
        return peaks

    return read_list


@pytest.fixture
def strips():
    """Peaks in the order N, H, third axis, of made-up amides that each show the given roles."""

    def strips(*roles, amides=80, seed=0):
        rng = np.random.default_rng(seed)
        glycine = np.arange(amides) % 8 == 0
        n = np.where(glycine, rng.uniform(105, 110.5, amides), rng.uniform(113, 130, amides))
        h = rng.uniform(7.7, 9.5, amides)
        own = {
            "CA": np.where(glycine, rng.normal(45.3, 0.6, amides), rng.normal(57, 3, amides)),
            "CB": np.where(glycine, np.nan, rng.choice([19, 29, 30, 32, 33, 39, 42, 64], amides)),
            "C": rng.normal(176, 2, amides),
            "HA": rng.normal(4.3, 0.4, amides),
            "H": h,
        }
        thirds = [np.roll(own[role.removesuffix("-1")], role.endswith("-1")) for role in roles]
        peaks = np.vstack([np.c_[n, h, third] for third in thirds]) if roles else np.c_[n, h]
        peaks = peaks[np.isfinite(peaks).all(axis=1)]
        return peaks + rng.normal(0, 0.002, peaks.shape)

    return strips
