"""Learn what the lists and the sample are like, by assigning the protein several times over.

Nobody has said how noisy each list is, how many peaks it lacks or how it is referenced, and a good assignment needs all
of that. So a pass assigns with what is known so far, and the reliable part of its answer teaches the next pass.

  passes.py                runs the passes in turn: start here
  one_pass.py              what a pass goes by, what it does and what it returns
  lessons.py               what one pass teaches the next: of the lists (from_examples.py) and the rest (the_sample.py)
  weighing.py              how far a structure, or a file of expected shifts, holds along the chain
  further_chains.py        looks among the leftover strips for a second form, or for residues that the sequence lacks
  checks.py                tries other explanations of the peaks, such as a wrong sequence
  placement_confidence.py  says how far each placement of the last pass can be believed
"""
