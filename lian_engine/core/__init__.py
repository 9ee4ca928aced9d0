"""From a job to a result. Pure: arrays and frozen dataclasses in and out, no files and no printing."""
