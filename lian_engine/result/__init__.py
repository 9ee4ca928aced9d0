"""Describe the backbone's answer in the user's terms: residues, shifts, labelled peaks and notices.

Nothing is assigned here. Start at `description.py`, which puts the Result together from what the other modules say.
"""
