"""Describe the answer in the user's terms: residues, shifts, labelled peaks and notices.

Nothing is assigned here. Start at `description.py`, which puts the backbone's Result together from what the other
modules say. Once the side chains are in it too, `axis_check.py` asks whether each axis shows what it should, and
`doubts.py` makes unsure what rests on one that may not.
"""
