"""What people and pulse programs call the experiments, in lower case and without punctuation."""

import re

MYPY = False
if MYPY:
    from typing import Any, Dict, List

GIVEN_THE_AXES = {
    "NOESY": "noe",
    "H(CCO)NH": "cconh cctocsynnh cctocsyconh",
    "HBHA(CO)NH": "hahbconh cbcaconh",
    "HA(CO)NH": "hcaconh",
    "HNN": "hncan",
    "HN(C)N": "hncocan",
    "HN(CA)HA": "hanh",
    "15N-TOCSY": "dipsi mlev",
    "13C-HSQC": "hsqc hmqc",
    "HCCH-TOCSY": "cch tocsy",
    "(H)CCH-TOCSY": "cch tocsy",
    "HCCH-COSY": "cosy cchcogp",
    "(H)CCH-COSY": "cosy cchcogp",
}
"""These name it only in a spectrum that has its axes. A bare HCCH is a TOCSY, whose peaks include the COSY's."""
OF_NO_USE = {
    "CHN": "noesy",
    "HNh": "roesy hbhanh hbhacbcanh hnhahb ccnh",
    "HNn": "noe hnnh",
    "Ch": "noe tocsy cosy cch hmbc",
}
"""By a spectrum's sorted axes, the names of experiments that LIAN cannot use. With any other axes, that is a NOESY."""


def of(row):
    # type: (Dict[str, Any]) -> List[str]
    """For a row of experiments.json. That a spectrum is 4D shows without its name."""
    return (
        [plain(row["name"].replace("4D ", ""))] + row.get("aliases", []) + GIVEN_THE_AXES.get(row["name"], "").split()
    )


def is_of_no_use(name, axes):
    # type: (str, str) -> bool
    return any(spelling in plain(name) for spelling in OF_NO_USE.get(axes, "noe").split())


def plain(name):
    # type: (str) -> str
    """Some write (CO)NNH for (CO)NH."""
    return re.sub("[^a-z0-9]", "", name.lower()).replace("connh", "conh")
