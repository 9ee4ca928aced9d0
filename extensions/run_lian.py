# Adds "Run LIAN" to the Extensions menu until the host quits, and opens its dialog.
# In POKY: open this file in POKY Notepad (Pn), then choose File > Run Python Module. Or start: poky -b run_lian.py
# In NMRFAM-Sparky: open the Python shell (py), and press Load Module.
import sys

folder = "LIAN_FOLDER"
if folder not in sys.path:
    sys.path.append(folder)

from lian_sparky import host, menu

session = getattr(sys.modules["__main__"], "main_session", None) or host.module().session_list[0]
menu.register(session)
menu.show(session)
if hasattr(host.module(), "user_poky_directory"):
    host.attempt(lambda: session.set_verbose(True))  # After a batch script, POKY would stay silent without it.
