import ast

import pytest
from helpers import ROOT

import exactpade

# A layer imports only from those before it.
LAYERS = [
    "referee",
    "core",
    "trusted",
    "formats",
    "numerics",
    "phase",
    "arithmetic",
    "analysis",
    "regions",
    "surface",
    "rational",
    "result",
    "reconstruction",
    "models",
    "testing",
    "workflows",
    "plots",
    "cli",
]
PACKAGE = ROOT / "exactpade"
MODULES = [
    path for path in sorted(PACKAGE.rglob("*.py")) if path.parent != PACKAGE or path.stem in LAYERS
]


def imports(path):
    """Yield the layer of each relative import, and the top package of each absolute one."""
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = parts[: -node.level] if node.level else ()
            yield (*base, *(node.module or node.names[0].name).split("."))[0]


def test_imports_point_one_way():
    wrong = [
        (path.name, target)
        for path in MODULES
        for target in imports(path)
        if target
        in LAYERS[LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py")) + 1 :]
    ]
    assert len(MODULES) > 50
    assert wrong == []


@pytest.mark.parametrize("layer", ["core", "trusted"])
def test_the_trusted_code_has_no_floating_point_library(layer):
    found = {target for path in (PACKAGE / layer).rglob("*.py") for target in imports(path)}
    assert "flint" in found
    assert not found & {"numpy", "scipy"}


def test_every_exported_name_resolves():
    assert all(callable(getattr(exactpade, name)) for name in exactpade.__all__)
    assert f'version = "{exactpade.__version__}"' in (ROOT / "pyproject.toml").read_text("utf-8")
