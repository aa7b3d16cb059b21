"""Rendering self-contained HTML pages, with no script and nothing to fetch."""

from pathlib import Path

import jinja2


def render(template: str, **content: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(content)


def write_page(path: Path, template: str, **content: object) -> None:
    path.write_text(render(template, **content), encoding="utf-8", errors="replace")
