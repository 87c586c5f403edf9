"""Copy the chapters for a reader to work on."""

import re
from pathlib import Path

from nbformat import NotebookNode

from inflation_risk.errors import InputError
from inflation_risk.publish import notebooks

_DIRECTIVES = {
    r"(`{3,})\{exercise\} (.*)\n:label: .*\n([\s\S]*?)\n\1": r"### Exercise: \2\n\3",
    r"```\{solution-start\}[\s\S]*?\n```": "**Solution**",
    r"```\{solution-end\}\n```": "",
    r"(`{3,})\{(?:note|tip|admonition|important|warning)\} *(.*)\n(?::.*\n)*([\s\S]*?)\n\1": r"\2\n\n\3",
    r"\{dynare\}`(.*?)`": r"`inflation-risk dynare \1`",
    r"\{numref\}`.*?`": "the figure",
}


def for_jupyter(notebook: NotebookNode) -> NotebookNode:
    """Rewrite the markup that only the site understands, with the stored numbers set in the prose."""
    glued = notebooks.glued(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(
                r"\{glue:text\}`(\w+)`", lambda match: glued.get(match[1], match[0]), cell.source
            )
            for pattern, replacement in _DIRECTIVES.items():
                cell.source = re.sub(pattern, replacement, cell.source)
    return notebook


def copy_notebooks(folder: Path) -> list[Path]:
    """Write every chapter under `folder`, or none if any of their names is taken."""
    book = notebooks.source_root() / "book"
    targets = {path: folder / path.relative_to(book) for path in notebooks.find(book.parent)}
    for target in targets.values():
        if target.exists() or target.is_symlink():
            raise InputError(f"{target} exists already, so nothing was copied. Choose a new folder.")
    for path, target in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        notebooks.write(for_jupyter(notebooks.read(path)), target)
    return list(targets.values())
