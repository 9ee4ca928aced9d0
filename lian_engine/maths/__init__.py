"""Array operations and statistics that know nothing of NMR."""
