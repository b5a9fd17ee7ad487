"""What goes into the bundle beside the imported modules, and what is left out."""

from __future__ import annotations

import importlib.util
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [ROOT / "app", ROOT / "plugins", ROOT / "sample_projects"]
ICON_PIXELS = 512

# A file as PyInstaller lists it: its place in the bundle, where it comes from, and its type.
Entry = tuple[str, str, str]

# Optional imports of our dependencies, and the parts of Python that no plugin needs.
LEFT_OUT_MODULES = [
    *("_pytest", "dask", "distributed", "hypothesis", "IPython", "jinja2", "mypy", "pip"),
    *("pandas", "psutil", "pytest", "setuptools", "pkg_resources", "tornado", "yaml"),
    *("antigravity", "ensurepip", "idlelib", "lib2to3", "pydoc_data", "test", "this"),
    *("_tkinter", "tkinter", "turtle", "turtledemo", "venv", "distutils", "readline"),
    *("PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk"),
    *("zstandard._cffi", "zstandard.backend_cffi", "curses", "_curses", "nis", "pydantic.v1"),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "scipy.datasets", "scipy.odr"),
    *("scipy.io._fast_matrix_market._fmm_core",),
]
# Qt's translations and its plugins for other devices; sample data, and fonts for formulas.
LEFT_OUT_FILES = re.compile(
    r"Qt5/translations/|mpl-data/(sample_data/|fonts/(afm/|ttf/(STIX|DejaVuSerif)))"
    r"|Qt5/plugins/(generic|egldeviceintegrations|xcbglintegrations|wayland-[\w-]+)/"
    r"|Qt5/plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vnc|wayland|webgl)"
    r"|Qt5/plugins/imageformats/(lib)?q(?!svg)"
    r"|Qt5?(Qml|Quick|WebSockets|Network|Pdf|EglFS|Wayland)"
    r"|opengl32sw|d3dcompiler|libEGL\.dll|libGLESv2"
)


def own_modules() -> dict[str, Path]:
    """The host finds plugins by entry point, which PyInstaller cannot follow."""
    return {
        _module_name(path, folder): path
        for folder in SOURCES
        for path in sorted(folder.glob("peakloom*/**/*.py"))
    }


def standard_library() -> set[str]:
    folder = Path(sysconfig.get_path("stdlib"))
    names = {n for n in sys.stdlib_module_names if n[0] != "_" and importlib.util.find_spec(n)}
    names -= set(LEFT_OUT_MODULES)
    inner = {
        _module_name(path, folder) for name in names for path in folder.glob(f"{name}/**/*.py")
    }
    return names | {name for name in inner if not re.search(r"\.(tests?|__main__)\b", name)}


def _module_name(path: Path, root: Path) -> str:
    return ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")


def own_data() -> list[tuple[str, str]]:
    """The rest of the package's metadata names the folder that it was built in."""
    package = distribution("peakloom")
    wanted = [f for f in package.files or () if f.name in ("METADATA", "entry_points.txt")]
    data = [(str(file.locate()), str(file.parent)) for file in wanted]
    host = ROOT / "app" / "peakloom"
    data += [(str(host / "extensions" / "templates"), "peakloom/extensions/templates")]
    return [*data, (str(host / "gui" / "icon.svg"), "peakloom/gui")]


def draw_icon(folder: Path) -> Path:
    """PyInstaller converts a PNG to each system's own format."""
    from PyQt5.QtCore import QSize
    from PyQt5.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "app" / "peakloom" / "gui" / "icon.svg"))
    reader.setScaledSize(QSize(ICON_PIXELS, ICON_PIXELS))
    if not reader.read().save(str(path := folder / "peakloom.png")):
        raise RuntimeError(f"The icon could not be drawn: {reader.errorString()}")
    return path


def trimmed(entries: Iterable[Entry]) -> list[Entry]:
    return [e for e in entries if not any(LEFT_OUT_FILES.search(Path(p).as_posix()) for p in e[:2])]


def strip_symbols(bundle: Path) -> None:
    """Linux only. `strip` breaks some libraries that were patched for a wheel, so each is tried."""
    if sys.platform != "linux" or not (shutil.which("strip") and shutil.which("ldd")):
        return
    for path in [path for path in bundle.rglob("*.so*") if not path.is_symlink()]:
        draft = path.with_name(f"{path.name}.stripped")
        steps = ["strip", "--strip-unneeded", "-o", str(draft), str(path)], ["ldd", str(draft)]
        if all(subprocess.run(step, capture_output=True).returncode == 0 for step in steps):
            draft.replace(path)
        draft.unlink(missing_ok=True)
