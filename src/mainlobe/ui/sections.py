"""Picks, from all of a view's controls, those that the link or the topic asks for."""

from collections.abc import Collection, Mapping

from mainlobe.ui.kit.html import Content, Html, join, tag


def sections(groups: Mapping[str, Mapping[str, Content]], wanted: Collection[str]) -> list[Html]:
    """Return a section for each group with a wanted control. No control is shown twice."""
    shown: set[str] = set()
    found = []
    for group, rows in groups.items():
        names = [name for name in rows if name not in shown and {name, group} & {*wanted}]
        shown.update(names)
        is_folded = group == "more" and group in wanted
        content = join(rows[name] for name in names if not is_folded or name in wanted)
        if is_folded:
            folded = [rows[name] for name in names if name not in wanted]
            more = tag("details.more", tag("summary", "More"), folded, id="more")
            content = join([content, more])
        if content:
            found.append(tag("div.section", content, id=f"controls-{group}"))
    return found
