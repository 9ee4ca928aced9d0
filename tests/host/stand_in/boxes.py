"""The host's modal boxes. Tk's timers run while one is up, and it holds the grab."""

CANCELLED, FOUND = 0, 1
PATIENCE_MS = 600
"""Unless something else presses a button by then, the user presses the first."""


def ask(root, question):
    """Which button was pressed: 1 for yes, 2 for no."""
    return _show(root, ".queryDialog", question, "choices", [("choice1", 1), ("choice2", 2)])


def ask_for_data(root):
    return _show(root, ".dataLocationDialog", "Change Data Path", "controls", [("ok", FOUND), ("cancel", CANCELLED)])


def _show(root, box, text, row, buttons):
    tcl = root.tk
    tcl.eval("toplevel %s; wm geometry %s +1200+700; pack [frame %s.%s]" % (box, box, box, row))
    tcl.call("label", box + ".question", "-text", text)
    for name, answer in buttons:
        tcl.call("button", "%s.%s.%s" % (box, row, name), "-command", "set ::answer %d" % answer)
    timer = tcl.call("after", PATIENCE_MS, "set ::answer %d" % buttons[0][1])
    tcl.call("grab", box)
    tcl.call("vwait", "::answer")
    tcl.call("after", "cancel", timer)
    tcl.call("destroy", box)
    return int(tcl.eval("set ::answer"))
