"""Writes the explorer as a static site, as one file, or as a SCORM package."""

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
    if scorm and not any(map(item_count, lessons_in_use(settings["lessons"]))):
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
