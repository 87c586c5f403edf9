"""Building, on a book of one chapter."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from inflation_risk import InputError
from inflation_risk.cli import main
from inflation_risk.publish import notebooks
from inflation_risk.publish.refresh import with_setup
from inflation_risk.publish.site import build
from support import ROOT
from support.books import CHAPTER, one_chapter, run

SECRET = "so it earns that fraction of the premium"  # from a solution
REPOSITORY = "https://github.com/OWNER/NAME"  # never contacted


def keep_only(source, *cells):
    notebook = notebooks.read(source / f"{CHAPTER}.ipynb")
    notebook.cells = [new_markdown_cell("# Title"), *cells]
    notebooks.write(notebook, source / f"{CHAPTER}.ipynb")


def files_with(folder, text):
    return [p.suffix for p in folder.rglob("*") if p.is_file() and text.encode() in p.read_bytes()]


def test_the_student_edition_has_the_exercises_and_no_trace_of_a_solution(tmp_path):
    source = one_chapter(tmp_path / "source")
    assert files_with(source, SECRET)
    build(tmp_path / "out", student=True, source=source)
    assert {".html", ".ipynb"} <= set(files_with(tmp_path / "out", "A partly indexed bond"))
    assert not files_with(tmp_path / "out", SECRET) + files_with(tmp_path / "out", "BONDS.replace")
    assert not files_with(tmp_path / "out", "mybinder.org/v2")


def test_no_chapter_needs_the_code_of_its_solutions():
    for path in notebooks.find(ROOT):
        code = [c for c in notebooks.read(path).cells if c.cell_type == "code"]
        solved = ["solution" in cell.metadata.get("tags", ()) for cell in code]
        assert solved == sorted(solved), f"{path.name} has code after a solution"


def test_a_failed_build_leaves_the_last_site_and_a_good_one_keeps_a_readers_file(tmp_path):
    source, out = one_chapter(tmp_path / "source"), tmp_path / "out"
    page = out / "html" / f"{CHAPTER}.html"
    keep_only(source, new_code_cell("print(1111 * 3)"))
    build(out, source=source)
    (out / "html/CNAME").write_text("mine")

    for cell, message in [
        (new_code_cell("1 / 0"), "ZeroDivisionError"),
        (new_code_cell("import warnings; warnings.warn('careful')"), "careful"),
        (new_markdown_cell("[a broken link](nowhere.ipynb)"), "nowhere"),
    ]:
        keep_only(source, cell)
        with pytest.raises(InputError, match=message):
            build(out, source=source)
        assert "3333" in page.read_text(encoding="utf-8")

    keep_only(source, new_code_cell("print(1111 * 4)"))
    build(out, source=source)
    assert "4444" in page.read_text(encoding="utf-8")
    assert ((out / "html/CNAME").read_text(), os.listdir(out)) == ("mine", ["html"])


def test_plain_jupyter_book_is_never_stale_and_shows_launch_buttons(tmp_path):
    source, number = one_chapter(tmp_path, REPOSITORY), tmp_path / "number"
    keep_only(source, new_code_cell(f"print(3 * int(open({str(number)!r}).read()))"))
    for value in (1111, 2222):
        number.write_text(str(value))
        run(Path(sys.executable).with_name("jupyter-book"), "build", ".", cwd=source)
        page = (source / "_build/html" / f"{CHAPTER}.html").read_text(encoding="utf-8")
        assert str(3 * value) in page
    assert "mybinder.org/v2/gh/OWNER/NAME" in page
    assert f"colab.research.google.com/github/OWNER/NAME/blob/main/{CHAPTER}.ipynb" in page


def test_on_colab_a_notebook_installs_the_library(monkeypatch):
    notebook = with_setup(notebooks.read(ROOT / f"{CHAPTER}.ipynb"), REPOSITORY, "main")
    calls = []
    monkeypatch.setattr(subprocess, "run", lambda command, **_: calls.append(command[-1]))
    exec(notebook.cells[0].source, {})
    monkeypatch.setitem(sys.modules, "google.colab", sys)
    exec(notebook.cells[0].source, {})
    assert calls == [f"git+{REPOSITORY}@main"]
    assert with_setup(notebook, "", "main") == notebooks.read(ROOT / f"{CHAPTER}.ipynb")


def test_a_second_refresh_changes_nothing_whatever_the_plotting_backend(tmp_path):
    path = one_chapter(tmp_path) / f"{CHAPTER}.ipynb"
    notebooks.refresh([path])
    first = path.read_bytes()
    notebooks.refresh([path], environment={"MPLBACKEND": "agg"})
    assert path.read_bytes() == first


def test_no_command_overwrites_a_readers_files(tmp_path, capsys):
    for mine in (tmp_path / "html/index.html", tmp_path / "foundations/pricing.ipynb"):
        mine.parent.mkdir()
        mine.write_text("mine")
    assert main(["build", "--out", str(tmp_path)]) == main(["notebooks", str(tmp_path)]) == 2
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["mine", "mine"]
    assert capsys.readouterr().err.count("exists") == 2


def test_without_tex_the_packages_are_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert main(["build", "--pdf", "--out", str(tmp_path)]) == 2
    assert "apt-get install texlive-xetex" in capsys.readouterr().err


def test_nbval_fails_when_a_calibration_changes_by_one_per_cent(tmp_path):
    shutil.copytree(ROOT / "lib", tmp_path / "lib")
    model = tmp_path / "lib/inflation_risk/papers/cash_in_advance/model.py"
    model.write_text(
        model.read_text(encoding="utf-8").replace('"sigma_M": 0.02,', '"sigma_M": 0.0202,'), "utf-8"
    )
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-x",
            "-p",
            "no:cacheprovider",
            "book/cash_in_advance/results.ipynb",
        ],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "lib")},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 1
    assert "Cell outputs differ" in done.stdout
