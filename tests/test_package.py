"""The package as a whole: its layers, its metadata, and what a user gets on installing it."""

import ast
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections import defaultdict
from importlib.util import resolve_name

import pytest

import ruinlib as rl
from tests.oracles import ROOT

LAYERS = [
    {"_checks", "tables", "text_checks"},
    {"numerics"},
    {"laws", "reading"},
    {"solvers"},
    {"models"},
    {"approximations", "dependence", "inference", "mixtures"},
    {"plots"},
    {"_charts"},
    {"explorers"},
    {"__init__"},
    {"reference"},
    {"papers", "report"},
    {"__main__"},
]
LAYER = {part: number for number, parts in enumerate(LAYERS) for part in parts}
# The reader knows nothing of distributions, and they know nothing of files.
NOT_USED_BY = {"reading": {"laws", "numerics"}} | {part: {"reading"} for part in ("laws", "solvers", "models")}
LIBRARY = ROOT / "ruinlib"
SOURCES = {
    path.relative_to(LIBRARY).with_suffix("").as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(LIBRARY.rglob("*.py"))
}
PARTS = {module.split("/")[0] for module in SOURCES}


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True, **options).stdout


def imported_parts(source, module):
    """The files and folders of ruinlib that this `source` imports. `module` is its path, such as "laws/base"."""
    package = ".".join(["ruinlib", *module.split("/")[:-1]])
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            targets = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            targets = [f"{origin}.{alias.name}" for alias in node.names]
        else:
            continue
        for top, *rest in (target.split(".") for target in targets):
            if top == "ruinlib":  # a name that is not a file or a folder comes from __init__.py
                yield rest[0] if rest and rest[0] in PARTS else "__init__"


def forbidden_imports(source, module):
    own = module.split("/")[0]
    imported = set(imported_parts(source, module))
    return {part for part in imported if LAYER[part] > LAYER[own] or part in NOT_USED_BY.get(own, ())}


def test_every_part_has_a_layer():
    assert set(LAYER) == PARTS


def test_imports_point_one_way():
    faults = {module: forbidden_imports(source, module) for module, source in SOURCES.items()}
    assert {module: parts for module, parts in faults.items() if parts} == {}


@pytest.mark.parametrize(
    ("module", "source", "expected"),
    [
        ("laws/base", "import ruinlib.models.base", {"models"}),
        ("laws/base", "import numpy, ruinlib.solvers as s", {"solvers"}),
        ("laws/base", "import ruinlib", {"__init__"}),
        ("laws/base", "from ruinlib import models, tables", {"models"}),
        ("laws/base", "from ruinlib import Exponential", {"__init__"}),
        ("laws/base", "def f():\n    from ruinlib.models.base import Model", {"models"}),
        ("laws/base", "from ..models import base", {"models"}),
        ("laws/__init__", "from .. import solvers", {"solvers"}),
        ("solvers/exact/bounds", "from ...models.base import Model", {"models"}),
        ("numerics/mesh", "from ruinlib.laws.table import steps", {"laws"}),
        ("reading/grid", "from ruinlib.laws import base", {"laws"}),
        ("laws/base", "from ruinlib.reading import grid", {"reading"}),
        ("models/base", "from . import timing\nfrom ruinlib import laws\nimport ruinlib.solvers.exact", set()),
    ],
)
def test_every_form_of_a_wrong_import_is_noticed(module, source, expected):
    assert forbidden_imports(source, module) == expected


def test_a_class_or_a_constant_has_one_meaning():
    places = defaultdict(set)
    for module, source in SOURCES.items():
        if LAYER[module.split("/")[0]] > LAYER["inference"]:
            continue
        for node in ast.parse(source).body:
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].add(module)
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                for name in ast.walk(node.targets[0] if isinstance(node, ast.Assign) else node.target):
                    if isinstance(name, ast.Name) and name.id.isupper():
                        places[name.id.lstrip("_")].add(module)
    assert {name: modules for name, modules in places.items() if len(modules) > 1} == {}


def test_there_is_one_version_number():
    assert f"\nversion: {rl.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    cited = re.findall(r"Version (\d+\.\d+\.\d+)", (ROOT / "book/citing.md").read_text(encoding="utf-8"))
    assert set(cited) == {rl.__version__}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel, unpacked outside the checkout."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    shutil.copytree(
        ROOT, source, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*", "_build", "build", "*.egg-info")
    )
    python("-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", source / "dist", source)
    zipfile.ZipFile(next(source.glob("dist/*.whl"))).extractall(target)
    return target


def test_the_wheel_has_the_printed_numbers_and_not_the_danish_data(installed):
    assert (installed / "ruinlib/py.typed").exists()
    assert {path.name for path in installed.rglob("*.csv")} == {path.name for path in (ROOT / "ruinlib").rglob("*.csv")}


def test_the_readme_example_prints_what_it_says_without_the_extras(installed):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    check = f"assert rl.__file__.startswith({str(installed)!r})\n"
    check += "import sys; assert not {'pandas', 'matplotlib', 'tqdm'} & set(sys.modules)"
    printed = python("-c", example + check, cwd=installed, env={**os.environ, "PYTHONPATH": str(installed)}).split()
    promised = re.findall(r"# ([\d.]+)\.\.\.", example)
    assert [value[: len(start)] for value, start in zip(printed, promised, strict=True)] == promised
