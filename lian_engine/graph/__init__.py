"""The layered graph, with a layer for each residue (`layers.py`), and the paths through it (`paths.py`)."""
