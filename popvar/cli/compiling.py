"""Finding all of a model's kernels. A kernel compiles when its module is imported."""

import ast
import re
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from popvar.models.contract import Model

_RUN = re.compile(r"(popvar\.models\.typed[\w.]*):\w+")
"""A typed model's analysis, which that of a varied one may run in its turn."""


def compile_model(model: Model) -> set[str]:
    """Import, and name, every module of ours that the analyses could import under any setting."""
    pending = {analysis.run.partition(":")[0] for analysis in model.analyses}
    done: set[str] = set()
    while pending:
        name = min(pending)
        done.add(name)
        pending = pending.union(_imported_by(name)) - done
    return done


def _imported_by(name: str) -> Iterator[str]:
    """Read from the source, since an import inside a function leaves no other trace."""
    source = Path(str(import_module(name).__file__)).read_bytes()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.startswith("popvar."))
        elif isinstance(node, ast.Constant) and (run := _RUN.fullmatch(str(node.value))):
            yield run[1]
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("popvar."):
            module = import_module(str(node.module))
            yield module.__name__
            if hasattr(module, "__path__"):
                yield from filter(find_spec, (f"{node.module}.{a.name}" for a in node.names))
