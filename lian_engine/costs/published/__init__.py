"""The cost model of Bravo-Ferreira, Cowburn, Khoo and Singer, "NMR Assignment through Linear Programming".

Each atom has a Gaussian prior and each observation Gaussian noise. An edge fixes every observation of one residue's
atoms, and costs the sum of their atom costs. An observation that is expected but absent costs what it does at the
threshold, so that groupings with different numbers of peaks compare, and the dummy, with none, costs the threshold.
"""
