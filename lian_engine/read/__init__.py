"""The user's files, turned into a job. `assemble.read_job` takes these steps:

1. `input_files` goes through the files and folders. `text` decodes each, and a reader in `formats` gives its
   `contents`, with the help of `headed_tables`, `cells` and `nomenclature`.
2. `pairing` gives each peak list its spectrum, and `peak_lists` names it and checks its `peak_labels`.
3. `overrides` applies the user's settings, and `prior_knowledge` adds what the user knows of the assignment.
4. `structure_inputs` chooses among the structure files, and `structures` lays the one chosen along the sequence.
"""

from lian_engine.read.assemble import read_job, read_spectra

__all__ = ["read_job", "read_spectra"]
