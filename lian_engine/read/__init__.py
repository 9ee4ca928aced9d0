"""The user's files, turned into a job."""

from lian_engine.read.job import read_job
from lian_engine.read.spectra import read_spectra

__all__ = ["read_job", "read_spectra"]
