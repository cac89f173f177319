"""mainlobe answers: the right answers to one student's tasks."""

import math

import click

from mainlobe.cli.options import json_option
from mainlobe.cli.output import print_json, print_table
from mainlobe.errors import SettingError
from mainlobe.plotting.table import Cell, Row, Table, TableColumn
from mainlobe.scene.keys import KEYS
from mainlobe.scene.readers import link_text


@click.command("answers")
@click.argument("path", metavar="FILE")
@click.option("--student", metavar="ID", required=True, help="As in the link key `student`.")
@json_option
def command(path: str, student: str, as_json: bool) -> None:
    """Print the answer to each question in a lessons file, as drawn for one student.

    Example: mainlobe answers week3.toml --student s1234
    """
    # These are imported late, so that the other commands start sooner.
    from mainlobe.lessons.course import check_draws
    from mainlobe.lessons.file_format import parse_lessons, read_lesson_text
    from mainlobe.lessons.questions import Question
    from mainlobe.ui.state.coursework import truths

    if not (student := KEYS["student"].check(student)):
        raise SettingError("student", "the id is empty; give the student's id, such as s1234.")
    file = parse_lessons(read_lesson_text(path), path)
    check_draws(file, path)
    asking = [lesson for lesson in file.lessons if lesson.questions]
    key = {
        lesson.id: [None if value == math.inf else value for value in truths(lesson, student)]
        for lesson in asking
    }
    if as_json:
        print_json(key)
    elif not asking:
        click.echo(f"{path} has no questions. Add some with [[lesson.ask]].")
    else:
        rows: list[Row] = [
            [
                lesson.id,
                one.prompt,
                Cell(value, link_text(value)),
                Cell(one.tolerance, link_text(one.tolerance)),
                one.key.unit,
            ]
            if isinstance(one, Question)
            else [lesson.id, one.prompt, value, "", ""]
            for lesson in asking
            for one, value in zip(lesson.questions, key[lesson.id], strict=True)
        ]
        click.echo(f"Student: {student}")
        headings = ["lesson", "question", "answer", "within", "unit"]
        print_table(Table([TableColumn(heading) for heading in headings], rows))
