"""Sparky's project, save and UCSF files, to and from the plain dictionaries that the stand-in opens and saves."""

import os
import re
import shutil
import struct

LONGEST_LINE = 4094
"""The host reads back no more of a line."""


def read_project(path):
    lines, folder = _lines(path), os.path.dirname(path)
    cut = lines.index("<molecule>") if "<molecule>" in lines else len(lines)
    rows = [re.match(r"\|(.*)\|(.*)\|\s+(\S+)", line).groups() for line in _block(lines, "resonances")]
    return {
        "save_path": path,
        "values": _values(lines[:cut]),
        "molecule": _values(lines[cut:]),
        "shifts": [[group, atom, float(shift)] for group, atom, shift in rows],
        "spectra": [read_save(os.path.join(folder, line)) for line in _block(lines, "savefiles")],
    }


def read_save(path):
    lines = _block(_lines(path), "spectrum")
    head = _fields(lines)
    saved = read_header(os.path.join(os.path.dirname(path), head["pathname"]))
    records = re.split(r"(?m)^type peak\n", "".join(line + "\n" for line in _block(lines, "ornament")))[1:]
    saved.update(name=head["name"], save_path=path, condition=head.get("condition", ""), values=_values(lines))
    saved["scale_offset"] = [float(word) for word in head.get("shift", "").split()]
    return dict(saved, peaks=[_peak(record) for record in records])


def read_header(path):
    """A spectrum without peaks. If its data file is not there, it is marked as missing."""
    saved = {"name": os.path.splitext(os.path.basename(path))[0], "data_path": path, "peaks": []}
    if not os.path.exists(path):
        return dict(saved, missing=True)
    with open(path, "rb") as stream:
        header = stream.read(180 + 4 * 128)
    axes = [struct.unpack_from(">6s14xfff", header, 180 + 128 * axis) for axis in range(bytearray(header)[10])]
    nuclei = [str(name.rstrip(b"\0").decode()) for name, _, _, _ in axes]
    widths = [hertz / megahertz for _, megahertz, hertz, _ in axes]
    return dict(saved, nuclei=nuclei, sweep_width=widths, middle=[axis[-1] for axis in axes])


def write_project(saved):
    lines = ["<sparky project file>", "<version 3.113>", "<savefiles>"]
    lines += [os.path.relpath(each["save_path"], os.path.dirname(saved["save_path"])) for each in saved["spectra"]]
    lines += ["<end savefiles>"] + _attached(saved["values"]) + ["<molecule>", "name "] + _attached(saved["molecule"])
    lines += ["<condition>", "name ", "<resonances>"] + ["|%s|%s| %g" % tuple(row) for row in saved["shifts"]]
    _write(saved["save_path"], lines + ["<end resonances>", "<end condition>", "<end molecule>"])


def write_save(saved):
    lines = ["<sparky save file>", "<version 3.113>", "<spectrum>", "name " + saved["name"]]
    lines += ["condition " + saved["condition"], "pathname " + saved["data_path"]]
    lines += ["dimension %d" % len(saved["nuclei"]), "shift " + _shifts(saved["scale_offset"])]
    lines += _attached(saved["values"]) + ["<ornament>"]
    for peak in saved["peaks"]:
        lines += ["type peak", "color 0 2 0 " + peak["color"], "pos " + _shifts(peak["position"])]
        lines += ["fq " + _shifts(map(sum, zip(peak["position"], peak["alias"])))] * any(peak["alias"])
        lines += ['note "%s"' % peak["note"].replace("\n", "").replace('"', '\\"')] * bool(peak["note"])
        lines += ["height 0.000 %.3f" % (peak["height"] or 0)]
        lines += ["rs " + " ".join("|%s|%s|" % tuple(atom or "??") for atom in peak["atoms"])] * any(peak["atoms"])
        if peak["label"]:
            text, colour = peak["label"]
            follows = "flags 0 0 0 %d" % (text is None)
            lines += ["[", "type label", "color 2 0 0 " + colour, follows, "label " + (text or peak["assignment"]), "]"]
    _write(saved["save_path"], lines + ["<end ornament>", "<end spectrum>"])


def _peak(record):
    own, _, label = record.partition("[\n")
    fields, label = _fields(own.splitlines()), _fields(label.splitlines())
    position, frequency = ([float(word) for word in fields.get(key, fields["pos"]).split()] for key in ("pos", "fq"))
    atoms = re.findall(r"\|([^|]*)\|([^|]*)\|", fields.get("rs", ""))
    return {
        "position": position,
        "alias": [true - place for true, place in zip(frequency, position)],
        "height": float(fields["height"].split()[1]),
        "color": fields["color"].split(None, 3)[3],
        "note": fields.get("note", '""')[1:-1].replace('\\"', '"'),
        "atoms": [None if atom == ("?", "?") else atom for atom in atoms],
        "label": label and [None if label["flags"][-1] == "1" else label["label"], label["color"].split(None, 3)[3]],
    }


def _lines(path):
    with open(path) as stream:
        return [line[:LONGEST_LINE] for line in stream.read().splitlines()]


def _block(lines, name):
    start = "<%s>" % name
    return lines[lines.index(start) + 1 : lines.index("<end %s>" % name)] if start in lines else []


def _fields(lines):
    """By first word. The first line to have it wins."""
    return dict(line.partition(" ")[::2] for line in reversed(lines))


def _values(lines):
    return _fields(_block(lines, "attached data"))


def _attached(values):
    return ["<attached data>"] + ["%s %s" % pair for pair in sorted(values.items())] + ["<end attached data>"]


def _shifts(shifts):
    return " ".join("%.3f" % shift for shift in shifts)


def _write(path, lines):
    if os.path.exists(path):
        shutil.copy(path, path + ".BAK")
    with open(path, "w") as stream:
        stream.write("".join(line + "\n" for line in lines))
