"""Rendering self-contained HTML pages, with no script and nothing to fetch."""

import html
from pathlib import Path


def render(template: str, **content: object) -> str:
    import jinja2  # it is slow to import, and most runs make no page

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(content)


def in_a_frame(page: str) -> str:
    """The page for a notebook, in a frame that keeps their styles apart."""
    style = "width: 100%; height: 45em; border: 0"
    return f'<iframe sandbox style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def write_page(path: Path, template: str, **content: object) -> None:
    path.write_text(render(template, **content), encoding="utf-8", errors="replace")
