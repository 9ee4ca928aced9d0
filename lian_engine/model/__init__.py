"""What goes into a run and what comes out: atoms, experiments, the protein, its peaks, the job and the result."""
