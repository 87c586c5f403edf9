"""Small books, installed copies and a browser, for the tests of building and reading."""

import contextlib
import os
import shutil
import subprocess
import sys

import yaml
from playwright.sync_api import sync_playwright

from support import CHROMIUM, ROOT

CHAPTER = "book/foundations/pricing"


def one_chapter(folder, repository=""):
    """A book with the real settings and the first chapter alone."""
    shutil.copytree(ROOT / "book/_static", folder / "book/_static")
    (folder / CHAPTER).parent.mkdir()
    text = (ROOT / f"{CHAPTER}.ipynb").read_text(encoding="utf-8")
    (folder / f"{CHAPTER}.ipynb").write_text(text.replace("(perturbation.ipynb)", ""), encoding="utf-8")
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: {CHAPTER}\n")
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["repository"]["url"] = repository
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    return folder


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def install(source, folder):
    """Install the project alone into `folder`, and return a function that runs that copy's command there."""
    pip = (sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation")
    run(*pip, "--target", folder / "installed", source)
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder / "installed")}}
    where = run(sys.executable, "-c", "import inflation_risk; print(inflation_risk.__file__)", **options)
    assert where.stdout.startswith(str(folder))
    return lambda *arguments: run(folder / "installed/bin/inflation-risk", *arguments, **options)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)
