"""One package a paper. Each has `PAPER`, `results(**changes)`, `to_dynare(**changes)` and `solve`.

Its `ledger` module holds `CLAIMS`, and its `errata` module `ERRATA` and `EXHIBITS`. Papers do not import one
another, and none draws a figure.
"""

import importlib
import json
import os
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from inflation_risk.checks.ledger import Claim, Entry, Erratum, Estimate, Exhibit
from inflation_risk.errors import InputError, suggest
from inflation_risk.outputs import SHARED_WORK


@dataclass(frozen=True)
class Paper:
    #: The package's name, which is also that of the paper's folder in the book.
    module: str
    #: Its place among the papers of the book.
    number: int
    citation: str
    topic: str
    #: The chapter that sets printed against recomputed numbers.
    chapter: str

    @property
    def name(self) -> str:
        """As written on the command line."""
        return self.module.replace("_", "-")

    @property
    def package(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.module}")

    @property
    def claims(self) -> Sequence[Claim]:
        return importlib.import_module(f"{__name__}.{self.module}.ledger").CLAIMS

    @property
    def errata(self) -> Sequence[Erratum]:
        return importlib.import_module(f"{__name__}.{self.module}.errata").ERRATA

    @property
    def exhibits(self) -> Sequence[Exhibit]:
        return importlib.import_module(f"{__name__}.{self.module}.errata").EXHIBITS

    def judge(self, progress: Callable[[int, int], None] = lambda done, count: None) -> list[Entry]:
        """Recompute every claim. The chapters of one build share the work."""
        shared = Path(os.environ[SHARED_WORK], self.module) if SHARED_WORK in os.environ else None
        claims, entries = self.claims, []
        known = json.loads(shared.read_text(encoding="utf-8")) if shared and shared.exists() else None
        for number, claim in enumerate(claims):
            entries.append(claim.judge(Estimate(*known[number]) if known else None))
            progress(len(entries), len(claims))
        if shared and not known:
            draft = shared.with_suffix(f".{os.getpid()}")
            draft.write_text(
                json.dumps([(e.recomputed, e.standard_error) for e in entries]), encoding="utf-8"
            )
            draft.replace(shared)
        return entries


def names() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__) if module.ispkg]


def find(name: str) -> Paper:
    if name.replace("_", "-") not in names():
        raise InputError(f"There is no paper called {name!r}. {suggest(name, names())}")
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}").PAPER


def all_papers() -> list[Paper]:
    return sorted(map(find, names()), key=lambda paper: paper.number)
