"""Turns the benchmarks' rows into one Markdown table: `table.py ROWS [PAGE]`.

A row is a name, a ratio, a target such as `<= 3` and a detail, with tabs between them. The ratio and the target may be
empty. With PAGE, the table also replaces the one between that page's two markers.
"""

import operator
import re
import sys
from pathlib import Path

BOUNDS = {
    "<=": ("at most", operator.le),
    ">=": ("at least", operator.ge),
    "<": ("under", operator.lt),
    ">": ("over", operator.gt),
}
FIGURES = re.compile(r"(?<=<!-- figures -->\n).*?(?=<!-- /figures -->)", re.DOTALL)


def judge(row: str) -> list[str]:
    name, ratio, target, detail = row.split("\t")
    if target in ("", "-"):
        return [name, ratio, "", "", detail]
    bound = re.fullmatch(r"([<>]=?) *([\d.]+)", target)
    if not bound:
        sys.exit(f"{name}: a target is a bound such as '<= 3', not {target!r}")
    words, holds = BOUNDS[bound[1]]
    return [name, ratio, f"{words} {bound[2]}", "met" if holds(float(ratio), float(bound[2])) else "**missed**", detail]


def table(rows: list[list[str]]) -> str:
    header = ["Work", "Ratio", "Target", "Result", "Detail"]
    widths = [max(len(row[column]) for row in [header, *rows]) for column in range(len(header) - 1)] + [6]
    lines = [header, ["-" * width for width in widths], *rows]
    return "".join("| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in lines)


def main(rows: Path, page: Path | None = None) -> None:
    # Build tools print between the rows.
    text = table([judge(line) for line in rows.read_text("utf-8").splitlines() if line.count("\t") == 3])
    print(text, end="")
    if page:
        page.write_text(FIGURES.sub(lambda _: text, page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
