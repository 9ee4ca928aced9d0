"""The one model of a peak list, and what is done to every list, whatever its experiment and its root.

A list is peaks on axes, and each axis has an offset, a sweep width and a noise. The first two axes are the root, such
as an amide's N and H. Start at `axes.py` and `aligned.py`, which hold the two types.
"""
