"""Where each residue's shifts are expected, before any peak is seen.

fitted.py             the table that was fitted to BMRB depositions, by residue type, neighbours and conformation
residue_priors.py     the prior of each residue of this sequence, in this sample: start here
expectations.py       what a structure, a prediction or an earlier assignment adds to those
any_residue.py        the prior of a spin system whose residue is not known yet
conformations.py      what assigned shifts say of the conformations, and so of the priors of the next pass
folded_shifts.py      where shifts appear that are folded in every list
mixtures.py           the densities that all those priors are made of
side_chain_priors.py  the priors of HA and the side chains, which have a table of their own
"""
