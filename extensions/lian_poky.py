# For a lasting menu entry in POKY: copy this file into POKY's modules/poky folder, and add this line to one of the
# menu tables in the poky_site.py there:
#     ('Li', 'Run LIAN', ('lian_poky', 'show')),
import sys

folder = "LIAN_FOLDER"
if folder not in sys.path:
    sys.path.append(folder)

from lian_sparky.menu import show
