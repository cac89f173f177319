"""Writes the explorer as a static site, or as one file."""

from pathlib import Path

from mainlobe.lessons.course import course_settings
from mainlobe.site.bundle import make_bundle
from mainlobe.site.hosted import hosted_files
from mainlobe.site.notices import notices
from mainlobe.site.output import write_site
from mainlobe.site.progress import MEGABYTE, say
from mainlobe.site.runtime import fetch_runtime
from mainlobe.site.single_file import FILE_NAME, check_replaceable, single_page, write_single_page


def build_site(
    out: Path, runtime: str | None = None, *, lessons: str | None = None, single_file: bool = False
) -> Path:
    """Build into `out`, and return the page to open. `lessons` is the path of a teacher's file."""
    settings = course_settings(lessons)
    page = out / (FILE_NAME if single_file else "index.html")
    if single_file:
        check_replaceable(page)
    runtime_folder = fetch_runtime(runtime)
    bundle, licences = make_bundle(runtime_folder, settings), notices(runtime_folder)
    if single_file:
        files = {FILE_NAME: single_page(bundle, licences)}
        write_single_page(page, files[FILE_NAME])
    else:
        files = hosted_files(bundle, licences)
        write_site(out, files, "folder")
    say(f"Wrote {sum(map(len, files.values())) / MEGABYTE:.1f} MB to {out}")
    return page
