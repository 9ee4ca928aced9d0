"""Benchmarks, and the scripts that fit the priors and the calibration."""
