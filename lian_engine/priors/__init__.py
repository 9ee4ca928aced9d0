"""Where each residue's shifts are expected, before any peak is seen."""
