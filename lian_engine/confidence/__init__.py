"""How far each placement can be believed, and whether the input as a whole can be right.

A confidence is made in three stages. `beliefs.py` has the model's own probabilities, `calibration.py` corrects them for
where the model is known to err, and `rules.py` caps or scales the result. Start at `rules.py`.

Probabilities within the model say nothing if the input is not what it claims to be. `faults.py` and `two_samples.py`
check the lists for that and `sequence_check.py` the sequence, and `causes.py` says why little was assigned. `hsqc.py`
finds how surely each HSQC peak is its amide's, `other_atoms.py` which carbons may be other atoms, and `questions.py`
which residue the user should look at next.
"""
