"""Step 3: what it costs to place a spin system at a residue, and to link it to the next. There are two models."""
