"""What the lists say of which root follows which, and of the residues' types.

The carbons that two strips share are in `links.py`. Every other source hands on an `Evidence` (`log_odds.py`), and
`sources.py` adds those up for the costs: start there. Each source has its own module: `nitrogens.py` for HNN and
HN(C)N, `contacts.py` for the 15N-NOESY, `side_chain_carbons.py` for the C(CO)NH, and `protons.py` for HA and HB.
"""
