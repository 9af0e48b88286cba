"""Self-contained HTML pages: no script, and nothing fetched."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

from hoforest.drawing.svg import STYLE, Figure, escape

ROOM = 1300  # pixels; a figure of this width shrinks to fit a small laptop's window


class Html(str):
    """Text that is markup already. Any other string is escaped where it enters a page."""


def element(name: str, *content: str, style: str = "") -> Html:
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    attribute = f' class="{style}"' if style else ""
    return Html(f"<{name}{attribute}>{inner}</{name}>")


def page(title: str, *content: str) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en" class="hf"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">{element("title", title)}\n'
        f"<style>{STYLE}\n{style}</style></head>\n"
        f"{element('body', element('main', *content))}</html>\n"
    )


def section(title: str, note: str, *content: str) -> Html:
    return element("section", element("h2", title), element("p", note, style="hint"), *content)


def card(*content: str) -> Html:
    return element("div", *content, style="card")


def cards(*items: str) -> Html:
    """Side by side where they fit."""
    return element("div", *items, style="cards")


def picture(figure: Figure, title: str) -> Html:
    """It shrinks a little to fit, and past that it scrolls."""
    image = figure.svg(title, styled=False)
    sizes = f"min-width:{0.72 * figure.width:.0f}px;max-width:{figure.width + 28:.0f}px"
    return element("div", Html(f'<div style="{sizes}">{image}</div>'), style="picture")


def disclosure(summary: str, content: Html, is_open: bool = False) -> Html:
    return Html(f"<details{' open' * is_open}>{element('summary', summary)}{content}</details>")


def tiles(items: Iterable[tuple[str, str]]) -> Html:
    """Headline figures, each over its name."""
    each = (element("div", element("b", value), name) for name, value in items)
    return element("div", *each, style="tiles")


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], align: str, total: Sequence[str] = ()
) -> Html:
    """`align` has l or r for each column."""

    def row(cells: Sequence[str], name: str = "td") -> Html:
        pairs = zip(cells, align, strict=True)
        return element("tr", *(element(name, cell, style=side) for cell, side in pairs))

    return element(
        "table",
        element("thead", row(header, "th")),
        element("tbody", *map(row, rows)),
        element("tfoot", row(total)) if total else "",
    )


def bar(value: float, largest: float) -> Html:
    """Blue to the right of the middle for a gain, and orange to the left for a loss."""
    width = 50 * min(abs(value) / (largest or 1), 1)
    style, left = ("new", 50.0) if value >= 0 else ("old", 50 - width)
    filled = f'<i class="{style}" style="margin-left:{left:.1f}%;width:{width:.1f}%"></i>'
    return element("div", Html(filled), style="bar")
