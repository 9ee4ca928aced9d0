"""The formats of a single peak list, which a BMRB entry may also hold as a text."""

from lian_engine.read.formats import bare_list, nmrpipe, nmrview, peak_table, topspin, xeasy

MARKED = (topspin.TOPSPIN, nmrpipe.NMRPIPE, nmrview.NMRVIEW, nmrview.NMRFX, xeasy.XEASY_TEXT, xeasy.XEASY)
"""Those that have a mark of their own. The others are told from a table's headings or its shape."""
PEAK_LISTS = (*MARKED, peak_table.PEAK_TABLE, bare_list.BARE_LIST)
