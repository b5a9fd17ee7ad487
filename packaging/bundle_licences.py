"""The licence notices of all that the bundle holds."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Collection, Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

NOTICE = re.compile("LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)
DEBIAN_DOCS, DEBIAN_LICENCES = Path("/usr/share/doc"), Path("/usr/share/common-licenses")
INTRODUCTION = """\
This bundle holds the software below. Each has its notices in the folder of its name.

PyQt5 is under the GNU General Public License, version 3 (https://www.gnu.org/licenses/gpl-3.0.txt),
and Qt and rainbow-api under the Lesser GPL, version 3. Whoever passes this bundle on must keep to
both.

"""


def write_notices(sources: Collection[str], folder: Path) -> None:
    """`sources` are the files that went into the bundle."""
    folder.mkdir()
    used = {os.path.realpath(source) for source in sources}
    packages = [p for p in distributions() if p.name != "peakloom" and _owns(p, used)]
    packages.append(distribution("pyinstaller"))  # its loader starts the program
    lines = [_copy_package(package, folder) for package in packages]
    lines += [_copy_python(folder), *_copy_system(used, folder)]
    listed = "\n".join(sorted(set(lines), key=str.lower))
    (folder / "README.txt").write_text(f"{INTRODUCTION}{listed}\n", "utf-8")


def _owns(package: Distribution, used: Collection[str]) -> bool:
    root = Path(str(package.locate_file(""))).resolve()
    return any(str(root / file) in used for file in package.files or ())


def _copy_package(package: Distribution, folder: Path) -> str:
    (own := folder / package.name).mkdir(exist_ok=True)
    for file in package.files or ():
        if NOTICE.search(file.name) and file.suffix not in (".py", ".pyc"):
            shutil.copyfile(str(file.locate()), own / "_".join(file.parts[1:][-3:] or file.parts))
    if not any(own.iterdir()):  # then its metadata are all that it says of its licence
        (own / "METADATA.txt").write_text(package.read_text("METADATA") or "", "utf-8")
    fields = package.metadata
    classes = [c for c in fields.get_all("Classifier") or () if c.startswith("License")]
    stated = fields.get_all("License-Expression") or classes or fields.get_all("License") or [""]
    licence = stated[0].strip().partition("\n")[0].rpartition(":: ")[2]
    if package.name.lower() == "pyinstaller":
        licence = "GPL v2, with an exception for the programs that it builds"
    return f"{package.name} {package.version}: {licence or 'see its folder'}"


def _copy_python(folder: Path) -> str:
    places = Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")
    (folder / "Python").mkdir()
    shutil.copyfile(next(filter(Path.is_file, places)), folder / "Python" / "LICENSE.txt")
    return f"Python {sys.version.split()[0]}: Python Software Foundation License"


def _copy_system(used: Collection[str], folder: Path) -> Iterator[str]:
    """Libraries of a Linux system. Only Debian's kin say where their notices are."""
    libraries = [Path(path) for path in used if re.match(r"(/usr)?/lib(64)?/.*\.so", path)]
    if not shutil.which("dpkg-query"):
        yield from (f"{path.name}: see your system's package of it" for path in libraries)
        return
    patterns = [f"*/{path.name}" for path in libraries]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    shutil.copytree(DEBIAN_LICENCES, folder / DEBIAN_LICENCES.name)  # the notices refer to these
    for name in {line.partition(":")[0] for line in owners.splitlines()}:
        if (notice := DEBIAN_DOCS / name / "copyright").is_file():
            (folder / name).mkdir(exist_ok=True)
            shutil.copyfile(notice, folder / name / "copyright")
        yield f"{name}: a system library"
