"""A table as Markdown, LaTeX or HTML. Whatever its cells hold stays text."""

import html
import re

from .tables import Table

_LATEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}",
    **{mark: "\\" + mark for mark in "&%$#_{}"},
}  # fmt: skip


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", html.escape(_one_line(text), quote=False))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in _one_line(text))


def _alignments(table: Table) -> str:
    return ("l" * table.labels).ljust(len(table.header), "r")


def _without_repeats(table: Table) -> list[list[str]]:
    """An instance's name stands on the first of its rows only."""
    above = [None, *(row[0] for row in table.rows)]
    return [
        ["" if row[0] == name else row[0], *row[1:]]
        for row, name in zip(table.rows, above, strict=False)
    ]


def markdown(table: Table) -> str:
    lines = [" | ".join(map(markdown_text, row)) for row in [table.header, *table.rows]]
    lines.insert(1, " | ".join("---" if side == "l" else "---:" for side in _alignments(table)))
    return f"**{markdown_text(table.caption)}**\n\n" + "".join(f"| {line} |\n" for line in lines)


def latex(table: Table) -> str:
    head, *body = (
        " & ".join(map(latex_text, row)) + r" \\"
        for row in [table.header, *_without_repeats(table)]
    )
    caption = latex_text(re.sub(r"^Table \d+: (.)", lambda found: found[1].upper(), table.caption))
    lines = [
        r"% Needs \usepackage{booktabs,longtable}, and LuaLaTeX for names in other scripts",
        r"{\scriptsize\setlength{\tabcolsep}{3pt}",
        r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
        rf"\begin{{longtable}}{{{_alignments(table)}}}",
        rf"\caption{{{caption}}}\label{{tab:{table.name}}} \\",
        r"\toprule", head, r"\midrule", r"\endfirsthead", r"\toprule", head, r"\midrule",
        r"\endhead",
        *body, r"\bottomrule", r"\end{longtable}}",
    ]  # fmt: skip
    return "\n".join(lines) + "\n"


def html_table(table: Table) -> str:
    def line(row: list[str], tag: str) -> str:
        kinds = ["first"] * bool(row[0]) + ["published"] * any(
            cell.endswith(", published") for cell in row[:2]
        )
        cells = (
            f'<{tag} class="{side}">{html.escape(cell)}</{tag}>'
            for cell, side in zip(row, _alignments(table), strict=True)
        )
        return f'<tr class="{" ".join(kinds)}">{"".join(cells)}</tr>\n'

    body = "".join(line(row, "td") for row in _without_repeats(table))
    return f"<table><thead>{line(table.header, 'th')}</thead><tbody>\n{body}</tbody></table>"
