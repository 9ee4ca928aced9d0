"""What it costs to place a spin system at a residue, and to link it to the next. The costs make the graph (graph/).

A cost is minus a log of odds, so the cheapest path is the likeliest assignment. There are two models.

  default_model.py    puts the default model's graph together: start here
    shortlist.py      which groupings are tried at which residues
    placements.py     what a grouping costs at a residue
    crossings.py      what it costs to go from one residue to the next
    anomalies.py      what is allowed for roots without a residue, and residues without a root
  published_model.py  the paper's model, whole
  reuse.py            what either model charges for using a root or a peak twice
"""
