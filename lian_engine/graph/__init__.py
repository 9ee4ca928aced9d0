"""Step 4: the layered graph, with a layer for each residue, and the paths through it."""
