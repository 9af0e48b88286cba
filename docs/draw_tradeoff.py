"""Draw tradeoff.svg: F1 against speed, from the tables of results.md and performance.md."""

import re
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
OURS, THEIRS = "#1a7f5a", "#6e7781"


class Point(NamedTuple):
    name: str
    is_ours: bool
    parses: bool  # it starts from words, and not from a parser's lists
    f1: float
    rate: float
    side: int = 1  # of the name: 1 is to the right of the point


def cell(page: str, heading: str, row: str, column: int = 1) -> float:
    """The figure in the first row of that name under a heading."""
    section = (HERE / page).read_text("utf-8").partition(f"# {heading}\n")[2]
    for line in section.splitlines():
        cells = [each.strip(" *") for each in line.split("|")[1:]]
        if cells[:1] == [row] and (figure := re.match(r"[\d,.]+", cells[column])):
            return float(figure[0].replace(",", ""))
    raise LookupError(f"{page} has no figure for {row!r} under {heading!r}")


def points() -> list[Point]:
    def f1(heading: str, row: str, column: int = 1) -> float:
        return cell("results.md", heading, row, column)

    def rate(heading: str, row: str) -> float:
        return cell("performance.md", heading, row)

    lists, encoder, peer = "Reranking lists", "With an encoder", "The Charniak-Johnson reranker"
    return [
        Point("Charniak-Johnson", False, False, f1(lists, peer), rate("The encoder", "The peer")),
        Point(
            "Berkeley parser",
            False,
            True,
            f1(lists, "The parser's own choice", 2),
            rate("Parsing", "The Berkeley parser"),
        ),
        Point(
            "benepar (MiniLM)",
            False,
            True,
            f1("benepar", "benepar alone"),
            rate("benepar", "benepar alone"),
        ),
        Point(
            "benepar, reranked",
            True,
            True,
            f1("benepar", "With hoforest"),
            rate("benepar", "With hoforest"),
        ),
        Point(
            "parse, small",
            True,
            True,
            f1(encoder, "The `small` network alone"),
            rate("The encoder", "`small`, parsing"),
        ),
        Point(
            "parse, tiny",
            True,
            True,
            f1(encoder, "The `tiny` network alone"),
            rate("The encoder", "`tiny`, parsing"),
            -1,
        ),
        Point(
            "two lists, tiny",
            True,
            False,
            f1(encoder, "Order 3, with `tiny`"),
            rate("The encoder", "`tiny`, both lists"),
        ),
        Point(
            "one list",
            True,
            False,
            f1(lists, "`default`"),
            rate("The encoder", "`default`, Charniak lists"),
            -1,
        ),
        Point(
            "two lists",
            True,
            False,
            f1(lists, "`default`", 3),
            rate("The encoder", "`default`, both lists"),
            -1,
        ),
        Point(
            "two lists, no model",
            True,
            False,
            f1(lists, "No model", 3),
            rate("Reranking", "Both lists, with no model"),
            -1,
        ),
        Point(
            "two lists, small encoder",
            True,
            False,
            f1(encoder, "Order 3"),
            rate("The encoder", "`small`, both lists"),
        ),
        Point(
            "two lists, MiniLM",
            True,
            False,
            f1(encoder, "Order 3, with MiniLM"),
            rate("A pretrained encoder", "MiniLM"),
        ),
    ]


def described(shown: list[Point]) -> str:
    """The plot's text alternative, which also tells whether it is up to date."""
    return " ".join(f"{each.name}: F1 {each.f1}, {each.rate:g} a second." for each in shown)


def draw(path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 10})
    figure = Figure((7.6, 3.9), layout="constrained")
    axes = figure.subplots()
    for name, is_ours, parses, f1, rate, side in points():
        colour = OURS if is_ours else THEIRS
        axes.plot(rate, f1, "s" if parses else "o", color=colour)
        place = {"ha": "left" if side > 0 else "right", "va": "center", "color": colour}
        axes.annotate(name, (rate, f1), (7 * side, 0), textcoords="offset points", **place)
    for label, marker, colour in [
        ("hoforest, given parsers' lists", "o", OURS),
        ("hoforest, given words", "s", OURS),
        ("a peer, given a parser's lists", "o", THEIRS),
        ("a peer, given words", "s", THEIRS),
    ]:
        axes.plot([], [], marker, color=colour, label=label)
    axes.set(xscale="log", xlabel="Sentences a second on one thread", ylabel="English test F1")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(0.08)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.56, 0), frameon=True, fontsize=9)
    about = {"Date": None, "Creator": None, "Description": described(points())}
    figure.savefig(path, metadata=about)


if __name__ == "__main__":
    draw(HERE / "tradeoff.svg")
