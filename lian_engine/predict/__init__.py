"""Predict a protein's backbone shifts from its structure, each with its own width.

network.py       the fitted networks, which turn the features into shifts: start here
surroundings.py  the features: each residue's torsions, hydrogen bonds, ring currents and contacts
geometry.py      a structure as arrays, with the hydrogens that it lacks
"""
