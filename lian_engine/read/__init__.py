"""The user's files, turned into a job."""

from lian_engine.read.assemble import read_job, read_spectra

__all__ = ["read_job", "read_spectra"]
