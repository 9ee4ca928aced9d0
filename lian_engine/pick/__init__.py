"""From spectra to peak lists. Start at `picker.py`.

`maxima.py` searches one spectrum for all that may be a peak. It takes the points and their noise from `slabs.py`,
learns the shape of the lines in `line_shapes.py`, and parts overlapped peaks in `fitting.py`. Then `reliability.py`
judges each maximum by all the spectra together.

Within this package a spectrum's direct axis comes last, and positions are in points unless they are called ppm.
"""
