"""From spectra to peak lists. Start at `picker.py`.

Within this package a spectrum's direct axis comes last, and positions are in points unless they are called ppm.
"""
