"""What follows from a finished backbone: HA, the aliphatic side chains, and the NH2 groups of Asn and Gln.

Start at `side_chain_result.py`, which takes the steps in order, and go on to `proposals.py` and `rounds.py`.

    anchors, decisions              what the backbone and the user have settled already
    placing_lists                   the lists are put on the backbone's scale, by
        landmarks, proton_scale         its CA and CB, and a vote among the proton axes
    peak_sets, expected_in_lists    the peaks that the lists have, and those that a residue should give
    proposals                       a set of shifts for one side chain, and its score
    rounds                          proposals are found and scored several times over, by
        proposal_search, next_atom      placing one atom after another
        refinement                      moving each atom to the mean of its peaks, and trying small changes
        competition                     sharing out the peaks among the residues
    aliphatic, atom_confidence      each residue takes one proposal, and each of its shifts gets a confidence
    sightings                       where each list alone shows those shifts, from which come the doubts of
        other_samples, carbon_scale     a list of another sample, and carbons that may be off as a whole
    nh2                             the NH2 groups go to their Asn and Gln
    rivals, labelling               each atom's other likely shifts, and the labels of the peaks

Some words have one meaning throughout. A *proposal* gives each aliphatic atom of one residue a shift, or none. An
expected peak *matches* an observed one that lies at its atoms' shifts. An *image* is one of the places where a folded
peak may truly be. *Twins* are two atoms that LIAN cannot tell apart, such as HB2 and HB3. Residues count from 0.
"""
