"""Writes the explorer as a static site, as one file, or as a SCORM package.

1. `runtime.py` fetches Pyodide, NumPy and SciPy.
2. Pyodide, under Node, compiles all Python to bytecode without docstrings or help texts.
3. The same Pyodide opens the explorer. That gives the prerendered document, and the modules that
   go into `start.pack`. `views.pack` has what the other views import, and `more.pack`,
   `scipy.pack` and `workbook.pack` have the rest. A pack is fetched when one of its modules is
   first imported (`ui/host/packs.py`), so a module that `start.pack` lacks causes only a wait.
4. Files are gzipped, and named by their hash.

The HTML holds the opening view as markup and SVG (`picture.py`). web/shell/shell.js lets Bokeh
draw the same plots underneath, removes the picture, and starts a worker, which takes over the
document without drawing it again (`ui/host/bridge.py`). Python's garbage collector is off until
the app is built. `panel convert` is not used, since its worker does not run on Pyodide 314 and it
loads from CDNs.
"""

from pathlib import Path

from mainlobe.lessons.course import course_settings
from mainlobe.lessons.file_format import lessons_in_use
from mainlobe.lessons.marks import item_count
from mainlobe.site.bundle import make_bundle
from mainlobe.site.forms.hosted import hosted_files
from mainlobe.site.forms.scorm import FILE_NAME as PACKAGE_NAME
from mainlobe.site.forms.scorm import scorm_package
from mainlobe.site.forms.single_file import (
    FILE_NAME,
    check_replaceable,
    single_page,
    write_single_page,
)
from mainlobe.site.notices import notices
from mainlobe.site.output import write_site
from mainlobe.site.progress import MEGABYTE, say
from mainlobe.site.runtime import fetch_runtime


def build_site(
    out: Path,
    runtime: str | None = None,
    *,
    lessons: str | None = None,
    single_file: bool = False,
    scorm: bool = False,
) -> Path:
    """Build into `out`, and return the page or the package. `lessons` names a teacher's file."""
    settings = course_settings(lessons)
    target = out / (PACKAGE_NAME if scorm else FILE_NAME if single_file else "index.html")
    if single_file or scorm:
        check_replaceable(target)
    if scorm and not any(
        item_count(one) for one in lessons_in_use(settings["lessons"]) if one.is_scored
    ):
        say(f"Warning: {lessons} has no goal and no question, so the package will give no mark.")
    runtime_folder = fetch_runtime(runtime)
    bundle, licences = make_bundle(runtime_folder, settings), notices(runtime_folder)
    if single_file or scorm:
        files = {target.name: (scorm_package if scorm else single_page)(bundle, licences)}
        write_single_page(target, files[target.name])
    else:
        files = hosted_files(bundle, licences)
        write_site(out, files, "folder")
    say(f"Wrote {sum(map(len, files.values())) / MEGABYTE:.1f} MB to {out}")
    return target
