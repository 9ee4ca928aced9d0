"""Which experiment each peak list is, and which of its axes is which nucleus.

`identification` decides, from what the user states and from two kinds of evidence: `by_name` and `by_shifts`.
"""
