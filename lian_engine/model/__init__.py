"""What goes into a run and what comes out, and the facts of NMR that every step shares. Nothing here assigns.

job.py          a run's whole input, made of protein.py, peaks.py and structure.py: start here
result.py       what a run found
stored.py       both of them as JSON
atoms.py        the backbone's atoms, where their shifts lie, and the roles in which an amide sees them
experiments.py  the peaks that each experiment shows for one root
molecule.py     the side chains' atoms and bonds, and so the peaks that each residue should show
atom_names.py   what users and other programs call the atoms
"""
