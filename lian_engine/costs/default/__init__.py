"""The default cost model: minus the log odds of a placement against leaving its peaks unplaced.

A path's cost has three parts for each residue. Placing a grouping pays for its peaks and for its own shifts under
the residue's prior. The link to the next grouping pays for the atoms that both see. Arriving there pays for the
atoms that only the next grouping sees. Ends that share no atom, or that disagree, meet through a hub.
"""
