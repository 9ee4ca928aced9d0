"""Choose the cheapest path, with a limit or a penalty on using an amide twice, by linear programming.

`smooth.py` gives each placement's probability. From there `solvers.py` chooses one path, by solving parts of the graph
as the linear programs of `program.py`, which `highs.py` hands to the solver.
"""
