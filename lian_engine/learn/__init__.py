"""Learn what the lists and the sample are like, by assigning the protein several times over.

Nobody has said how noisy each list is, how many peaks it lacks or how it is referenced, and a good assignment needs all
of that. So a pass assigns with what is known so far, and the reliable part of its answer teaches the next pass.

  passes.py         runs the passes in turn: start here
  one_pass.py       what a pass goes by, what it does and what it returns
  lessons.py        what one pass teaches the next, with from_examples.py for the lists and the_sample.py for the rest
  second_form.py    looks for a second form of the protein among the strips that are left over
  checks.py         tries other explanations of the peaks, such as a wrong sequence
"""
