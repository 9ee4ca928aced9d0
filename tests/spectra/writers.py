"""Small spectra in each format, written by nmrglue."""

from typing import NamedTuple

import nmrglue
import numpy as np


class Scale(NamedTuple):
    """An axis. The centre and the width are in ppm."""

    label: str
    points: int
    megahertz: float
    centre: float
    width: float


N, H = Scale("15N", 6, 60.81, 118, 30), Scale("1H", 20, 600.13, 8.3, 5)
CA, CO = Scale("13C", 10, 150.91, 54, 32), Scale("13C", 10, 150.91, 176, 14)
ANY_H = Scale("1H", 12, 600.13, 4.7, 12)


def noise(*scales):
    return np.random.default_rng(0).normal(size=[scale.points for scale in scales]).astype(np.float32)


def described(scales):
    axes = nmrglue.fileiobase.create_blank_udic(len(scales))
    for number, (label, points, megahertz, centre, width) in enumerate(scales):
        axes[number] |= {"label": label, "size": points, "obs": megahertz, "complex": False, "time": False}
        axes[number] |= {"car": centre * megahertz, "sw": width * megahertz}
    return axes


def write_ucsf(path, *scales, tile=None, points=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    header = nmrglue.sparky.create_dic(described(scales))
    for number, size in enumerate(tile or ()):
        header[f"w{number + 1}"]["bsize"] = size
    nmrglue.sparky.write(str(path), header, noise(*scales) if points is None else points, overwrite=True)
    return path


def write_pipe(path, *scales, points=None, **fields):
    """Planes if the path is a mask."""
    path.parent.mkdir(parents=True, exist_ok=True)
    header = nmrglue.pipe.create_dic(described(scales))
    header |= {"FDPIPEFLAG": float(len(scales) > 2 and "%" not in path.name), **fields}
    nmrglue.pipe.write(str(path), header, noise(*scales) if points is None else points, overwrite=True)
    return path


def write_bruker(folder, *scales, tile=None, program="zg", title="", processing=1, **fields):
    """Into an experiment's folder. `fields` are for every axis. The points are whole numbers."""
    processed = folder / "pdata" / str(processing)
    processed.mkdir(parents=True)
    shape, common = [scale.points for scale in scales], {"_coreheader": ["##TITLE= made up"], "_comments": []}
    fields = {"BYTORDP": 0, "DTYPP": 0, "NC_proc": 0, "FT_mod": 6, **fields}
    names = ("proc3s", "proc2s", "procs")[-len(scales) :]
    for name, (label, points, megahertz, centre, width), size in zip(names, scales, tile or shape, strict=True):
        own = {"AXNUC": label, "SI": points, "XDIM": size, "SF": megahertz, "SW_p": width * megahertz}
        own |= {"OFFSET": centre + width / 2, "FTSIZE": points, "STSI": points, "STSR": 0, "MC2": 5}
        nmrglue.bruker.write_jcamp(common | own | fields, str(processed / name))
    nmrglue.bruker.write_jcamp(common | {"PULPROG": program}, str(folder / "acqus"), overwrite=True)
    (folder / "ser").write_bytes(bytes(1024))
    (processed / "title").write_text(title)
    stored = nmrglue.bruker.reorder_submatrix((1000 * noise(*scales)).round(), shape, tile or shape, reverse=True)
    path = processed / f"{len(scales)}{'r' * len(scales)}"
    nmrglue.bruker.write_binary(str(path), {}, stored, big=fields["BYTORDP"] == 1, isfloat=fields["DTYPP"] == 2)
    return path
