"""The user's files, turned into a job."""

from lian_engine.read.job import read_job

__all__ = ["read_job"]
