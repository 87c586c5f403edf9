"""Build the book from a scratch copy, so that a failure leaves the sources and the last site as they were."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from inflation_risk.errors import InputError
from inflation_risk.outputs import VECTOR_FORMAT
from inflation_risk.publish import folders, notebooks
from inflation_risk.publish.notebooks import BuildError, Report, say

PDF_NAME = "inflation-risk.pdf"
TEX_PACKAGES = "texlive-xetex texlive-latex-extra texlive-fonts-recommended latexmk fonts-freefont-otf xindy"
#: Jupyter Book's LaTeX class loads bbm, which Debian ships only in a package of 1.4 GB.
_BBM = r"\ProvidesPackage{bbm}\RequirePackage{amssymb}\providecommand{\mathbbm}{\mathbb}"
_UNFOLDED = {"hide-input": "remove-input", "hide-cell": "remove-input", "hide-output": "shown"}


def _run(command: list[str], folder: Path, what: str) -> None:
    done = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    if done.returncode:
        lines = notebooks.uncoloured(done.stdout + done.stderr).replace(f"{folder}{os.sep}", "").splitlines()
        faults = [
            line for line in lines if "WARNING" in line or "ERROR" in line or line.startswith(("! ", "l."))
        ]
        raise BuildError("\n".join([f"{what} failed.", *(faults[:30] or lines[-30:])]))


def _sphinx(stage: Path, builder: str) -> Path:
    start = "from jupyter_book.cli.main import main; main()"
    _run(
        [sys.executable, "-c", start, "build", ".", "-W", "--keep-going", "-n", "--builder", builder],
        stage,
        "Sphinx",
    )
    return stage / "_build" / builder


def _stage(source: Path, stage: Path, student: bool) -> None:
    shutil.copytree(source / "book", stage / "book", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    shutil.copy(source / "_toc.yml", stage)
    config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"  # we execute them first, several at a time
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    for path in notebooks.find(stage) if student else ():
        notebook = notebooks.read(path)
        notebook.cells = [cell for cell in notebook.cells if "solution" not in cell.metadata.get("tags", ())]
        notebooks.write(notebook, path)


def _typeset(stage: Path) -> Path:
    for path in notebooks.find(stage):  # paper cannot fold: leave folded code out, and folded results in
        notebook = notebooks.read(path)
        for cell in notebook.cells:
            tags = (_UNFOLDED.get(tag, tag) for tag in cell.metadata.get("tags", ()))
            cell.metadata["tags"] = list(dict.fromkeys(tags))
        notebooks.write(notebook, path)
    latex, folder = _sphinx(stage, "latex"), stage / "pdf"
    (latex / "bbm.sty").write_text(_BBM, encoding="utf-8")
    _run(["latexmk", "-xelatex", "-interaction=nonstopmode", "-halt-on-error", "book.tex"], latex, "XeTeX")
    folder.mkdir()
    (latex / "book.pdf").rename(folder / PDF_NAME)
    folders.claim(folder)
    return folder


def build(
    out: Path, pdf: bool = False, student: bool = False, source: Path | None = None, report: Report = say
) -> None:
    """Execute every chapter, and write the site to out/html and, if asked, the PDF to out/pdf."""
    source = source or notebooks.source_root()
    if pdf and not (shutil.which("xelatex") and shutil.which("latexmk")):
        raise InputError(
            f"A PDF needs XeTeX and latexmk. On Debian or Ubuntu: apt-get install {TEX_PACKAGES}"
        )
    if out.resolve().is_relative_to((source / "book").resolve()):
        raise InputError(f"{out} is among the book's sources. Choose another --out.")
    for name in ("html", "pdf")[: 1 + pdf]:
        folders.check_replaceable(out / name)
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="building-", dir=out) as scratch:
        stage = Path(scratch).resolve()
        _stage(source, stage, student)
        notebooks.refresh(notebooks.find(stage), report, {VECTOR_FORMAT: "svg pdf" if pdf else "svg"})
        report("Writing the pages")
        built = {"html": _sphinx(stage, "html")}
        if pdf:
            report("Typesetting the PDF")
            built["pdf"] = _typeset(stage)
        for name, folder in built.items():
            folders.replace(out / name, folder)
    report(f"Open {out / 'html' / 'index.html'}" + f" or {out / 'pdf' / PDF_NAME}" * pdf)
