# PyInstaller runs this file. `python packaging/start.py bundle` is the command to use.
import argparse
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

sys.path.insert(0, SPECPATH)
import bundle_contents as contents
from bundle_kernels import compile_kernels
from bundle_licences import write_notices
from peakloom.kernels.levels import usable_levels

VERSION = version("peakloom")
work = Path(workpath)
icon = contents.draw_icon(work)
parser = argparse.ArgumentParser()
parser.add_argument("--processors", nargs="+", choices=usable_levels(), default=usable_levels())
levels = parser.parse_args().processors
kernels = ThreadPoolExecutor(1).submit(compile_kernels, levels, work / "kernels")

# A third party's plugin may import any of these.
for_plugins = [
    *contents.standard_library(),
    "matplotlib.pyplot",
    *collect_submodules("scipy", lambda name: name.count(".") <= 1 and "test" not in name),
]
analysis = Analysis(
    [str(Path(SPECPATH, "bundle_main.py"))],
    pathex=list(map(str, contents.SOURCES)),
    hiddenimports=[*contents.own_modules(), *sorted(for_plugins)],
    excludes=contents.LEFT_OUT_MODULES,
    datas=contents.own_data(),
    # rainbow stays source because its licence, the LGPL, wants it replaceable.
    module_collection_mode={"rainbow": "py"},
    hooksconfig={"matplotlib": {"backends": ["QtAgg", "Agg", "pdf", "svg"]}},
)
files = contents.trimmed([*analysis.binaries, *analysis.datas])
modules = PYZ(analysis.pure)
# That hook loads Qt into every process, before bundle_main.py can give it a locale.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_pyqt5"]


def program(name, console):
    options = {"icon": str(icon)} if sys.platform != "linux" else {}
    if sys.platform == "win32":
        options["version"] = windows_version()
    return EXE(modules, scripts, exclude_binaries=True, name=name, console=console, **options)


def windows_version():
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*(int(part) for part in VERSION.split(".") if part.isdecimal()), 0, 0, 0)[:4]
    facts = {"ProductName": "Peakloom", "FileDescription": "Peakloom", "ProductVersion": VERSION}
    table = info.StringTable("040904B0", [info.StringStruct(*fact) for fact in facts.items()])
    fixed = info.FixedFileInfo(filevers=numbers, prodvers=numbers)
    return info.VSVersionInfo(ffi=fixed, kids=[info.StringFileInfo([table])])


programs = [program("peakloom", console=True)]
if sys.platform != "linux":  # there, one program serves both ends
    programs.append(program("peakloom-window", console=False))
shipped = [(f"peakloom/kernels/shipped/{p.name}", str(p), "DATA") for p in kernels.result()]
collected = COLLECT(*programs, files, shipped, name="Peakloom")

bundle = Path(DISTPATH, "Peakloom")
contents.strip_symbols(bundle)
shutil.copyfile(icon, bundle / icon.name)
shutil.copytree(contents.ROOT / "docs", bundle / "docs")
write_notices([source for _, source, _ in (*files, *analysis.pure) if source], bundle / "licences")
if sys.platform == "darwin":
    texts = [Tree(str(bundle / name), prefix=name) for name in ("licences", "docs")]
    facts = {"CFBundleExecutable": "peakloom-window", "NSHighResolutionCapable": True}
    BUNDLE(collected, *texts, name="Peakloom.app", icon=str(icon), version=VERSION, info_plist=facts)
