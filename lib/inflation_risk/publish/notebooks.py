"""Find, execute and read the book's notebooks."""

import os
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any
from uuid import uuid4

import nbformat
from nbformat import NotebookNode

from inflation_risk.errors import InputError
from inflation_risk.outputs import GLUE_PREFIX, SHARED_WORK, WIDGET_VIEW

Report = Callable[[str], None]
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
#: Sympy and matplotlib make so many small objects that collecting garbage less often saves real time.
_QUICKER = ("--IPKernelApp.exec_lines=import gc; gc.set_threshold(200_000); del gc",)
#: These pages add up what the others hold, so they run last.
_SUMMARIES = ("intro", "scoreboard")


class BuildError(InputError):
    """A chapter failed to run, or the book failed to build."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def uncoloured(text: str) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def source_root() -> Path:
    """The folder with _toc.yml and book/: the clone that this library lies in, or else the installed copy."""
    package = Path(__file__).resolve().parents[1]
    clone = package.parents[1]
    return clone if package.parent.name == "lib" and (clone / "_toc.yml").is_file() else package / "_src"


def find(root: Path) -> list[Path]:
    return sorted(path for path in (root / "book").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def read(path: Path) -> NotebookNode:
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def write(notebook: NotebookNode, path: Path) -> None:
    """Replace the file in one move, so that an interruption cannot leave half a notebook."""
    draft = path.with_suffix(".draft")
    draft.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    draft.replace(path)


def outputs(notebook: NotebookNode) -> Iterator[NotebookNode]:
    return (output for cell in notebook.cells for output in cell.get("outputs", ()))


def steps(notebook: NotebookNode) -> list[dict[str, str]]:
    """The label and status of each step of a derivation that the notebook shows."""
    return [output.metadata["step"] for output in outputs(notebook) if "step" in output.get("metadata", ())]


def count_steps(folder: str) -> Counter[str]:
    """How many steps of each status the stored chapters in one folder of the book show."""
    paths = [path for path in find(source_root()) if path.parent.name == folder]
    return Counter(step["status"] for path in paths for step in steps(read(path)))


def glued(notebook: NotebookNode) -> dict[str, str]:
    """The text of each number that the notebook hands to its prose."""
    held = (output for output in outputs(notebook) if "scrapbook" in output.get("metadata", ()))
    return {o.metadata.scrapbook.name: o.data[f"{GLUE_PREFIX}text/plain"][1:-1] for o in held}


def execute(path: Path, environment: Mapping[str, str] | None = None) -> NotebookNode:
    """Run a notebook from the top under this Python, and keep nothing that varies from run to run."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

    notebook = read(path)
    # With no folders to search, the only kernel is this environment's own, whatever else is installed.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if os.name == "posix":  # files, not ports: kernels that start together cannot clash
        manager.transport, manager.ip = "ipc", str(Path(tempfile.gettempdir(), f"kernel-{uuid4().hex[:12]}"))
    client = NotebookClient(
        notebook,
        manager,
        timeout=900,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=list(_QUICKER),
    )
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}  # notebooks run side by side
    try:
        client.execute(cwd=path.parent, env={**threads, **os.environ, **(environment or {})}, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise BuildError(f"{path.parent.name}/{path.name} stopped.\n{uncoloured(str(error))}") from None
    for output in outputs(notebook):
        if output.get("name") == "stderr":
            raise BuildError(f"{path.parent.name}/{path.name} gave a warning:\n{output.text}")
        output.get("data", {}).pop(WIDGET_VIEW, None)
    kept: dict[str, Any] = {
        k: v for k, v in notebook.metadata.items() if k not in ("language_info", "widgets")
    }
    notebook.metadata = nbformat.from_dict(kept | {"kernelspec": _KERNEL})
    return notebook


def refresh(
    paths: Sequence[Path], report: Report = say, environment: Mapping[str, str] | None = None
) -> None:
    """Execute notebooks, two or more at a time, and store the new outputs in them."""

    def run(path: Path) -> str:
        start = time.perf_counter()
        write(execute(path, {**(environment or {}), SHARED_WORK: shared}), path)
        return f"{path.parent.name}/{path.name} ({time.perf_counter() - start:.0f} s)"

    done, paths = 0, sorted(paths, key=lambda path: -path.stat().st_size)  # so that no long one starts last
    report(f"Executing {len(paths)} notebook{'s' * (len(paths) != 1)}")
    with tempfile.TemporaryDirectory() as shared, ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for last in (False, True):
            batch = [pool.submit(run, path) for path in paths if (path.stem in _SUMMARIES) == last]
            try:
                for future in as_completed(batch):
                    done += 1
                    report(f"  [{done}/{len(paths)}] {future.result()}")
            finally:
                for future in batch:
                    future.cancel()
