"""From the backbone's peak lists to rival spin systems for each amide, before any residue is considered.

`registration.py` pools the lists in one table (`pooled_peaks.py`) and puts them on one scale. `roots.py` finds the
amides in it, and `constraints.py` applies what the user knows of them. Each amide's peaks are then grouped into spin
systems: start at `grouping_step.py`, which calls the other modules in turn.

Four words recur. A role is an atom as an amide sees it, such as CA(-1). A slot is a role in one list, such as the
CA(-1) of the HNCACB. A grouping fills a root's slots with peaks. A root's first choice is its best grouping without the
sequence.
"""
