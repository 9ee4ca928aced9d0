"""What the lists say of which root follows which, and of the residues' types.

The carbons that two strips share are in `links.py`. Every other source hands on an `Evidence`, and `sources.py` adds
those up for the costs.
"""
