"""Start the stand-in, `launch.py sparky|poky [FLAW]`, and obey one JSON request a line from inside Tk's event loop.

The flaw "no-ttk" takes the themed widgets away, and breaks `grid_info` as Python 2.7.3's Tkinter does on Tk 8.6.
With "no-strips" the host has no strip plot, and with "bad-strips" one that fails at the second strip.
"""

import json
import os
import select
import sys
import traceback
import types

import session as sessions
import strip_plot
import user
import wall

try:
    import tkinter
except ImportError:
    import Tkinter as tkinter


class Shell(object):
    """The hosts replace both standard streams by this: no flush, no fileno. Writing to stderr pops a window up."""

    def __init__(self):
        self.text = ""

    def write(self, text):
        self.text += text


def user_folder(flavour):
    home = os.environ.get("SPARKYHOME") if flavour == "sparky" else None
    return home or os.path.expanduser("~/" + flavour.capitalize())


def host_package(flavour, session):
    """The user's Python folder goes on the package's own path, not on sys.path."""
    home = user_folder(flavour)
    package = sys.modules[flavour] = types.ModuleType(flavour)
    package.__path__ = [os.path.join(home, "Python"), os.path.join(os.environ["SPARKY_INSTALL"], "modules")]
    package.object_exists, package.session_list = wall.object_exists, [session]
    package.error = wall.ERROR[0] = flavour.capitalize() + "Error"
    setattr(package, "user_%s_directory" % flavour, home)
    if flavour == "poky":
        sys.modules["__main__"].main_session = session
    else:
        sys.modules["poky"] = types.ModuleType("poky")  # An unrelated package of that name.
    return package


def add_strip_plot(package, session, refuses):
    def strip_dialog(_):
        session.plot = session.plot or strip_plot.Plot(session, refuses)
        return wall.outward(session.plot)

    name = package.__name__ + ".strips"
    package.strips = sys.modules[name] = types.ModuleType(name)
    package.strips.strip_dialog = strip_dialog


def run_hook(package, session):
    name = package.__name__ + "_init"
    if any(os.path.exists(os.path.join(package.__path__[0], name + suffix)) for suffix in (".py", ".pyc")):
        try:
            __import__("%s.%s" % (package.__name__, name))
            getattr(package, name).initialize_session(session)
        except:  # noqa: E722 - the host prints it and goes on
            traceback.print_exc()


def native(value):
    if isinstance(value, dict):
        return {native(key): native(item) for key, item in value.items()}
    if isinstance(value, list):
        return [native(item) for item in value]
    return value.encode("utf-8") if str is bytes and isinstance(value, type(b"".decode())) else value


def serve(root, people, replies):
    if select.select([sys.stdin], [], [], 0)[0]:
        line = sys.stdin.readline()
        if not line:
            return root.destroy()
        name, arguments = native(json.loads(line))
        try:
            reply = {"value": next(getattr(each, name) for each in people if hasattr(each, name))(*arguments)}
            root.update()
        except:  # noqa: E722 - the host's own errors too
            reply = {"error": traceback.format_exc()}
        replies.write(json.dumps(dict(reply, shell=sys.stderr.text, violations=wall.violations)) + "\n")
        replies.flush()
    root.after(2, serve, root, people, replies)


def main_window():
    """With the resources that the host sets for every widget, an extension's too."""
    root = tkinter.Tk(className="Sparky")
    root.geometry("10x10+1350+750")
    root.tk.call("font", "create", "normalFont", "-family", "DejaVu Sans", "-size", 10)
    for option, value in (("font", "normalFont"), ("background", "#ca94aa469193"), ("foreground", "black")):
        root.option_add("Sparky*" + option, value, "startupFile")
    return root


def take_ttk_away(root):
    sys.modules["ttk"] = sys.modules["tkinter.ttk"] = None
    root.tk.eval("foreach command [info commands ttk::*] {rename $command {}}")
    tkinter.Grid.grid_info = lambda _: "".join([0])


def main(flavour, flaw=""):
    sys.dont_write_bytecode = False  # Not for the stand-in's own files, but the hosts do compile what they load.
    replies, sys.stdout, sys.stderr = sys.stdout, Shell(), Shell()
    root = main_window()
    if flaw == "no-ttk":
        take_ttk_away(root)
    tkinter.Tk.__init__ = lambda *_, **__: wall.violations.append("a second Tk was made")
    tkinter.NoDefaultRoot()
    session = (sessions.PokySession if flavour == "poky" else sessions.Session)(root, user_folder(flavour))
    handle = wall.outward(session)
    package = host_package(flavour, handle)
    if flaw != "no-strips":
        add_strip_plot(package, session, flaw == "bad-strips")
    run_hook(package, handle)
    root.after(0, serve, root, (user.AtTheDialog(root), user.AtTheHost(session)), replies)
    root.mainloop()


if __name__ == "__main__":
    main(*sys.argv[1:])
