"""The C folders and the Python packages are layers, with no circle among them or their files."""

import ast
import graphlib
import re
from collections import Counter

from helpers import ROOT

LAYERS = [
    "util",
    "bitmap",
    "rows",
    "table",
    "read",
    "fpgrowth",
    "count",
    "itemsets",
    "rules",
    "passes",
    "explain",
    "study",
    "metrics",
    "write",
    "saved",
    "api.c",
    "cli",
]
FILES = {
    path.relative_to(ROOT / "csrc").as_posix(): path.read_text("utf-8")
    for path in (ROOT / "csrc").rglob("*.[ch]")
}
# Standard C without its signals, clocks and threads, and the compiler's headers for processors.
PORTABLE_HEADERS = {
    *("assert", "ctype", "errno", "float", "inttypes", "limits", "math", "stdarg", "stdatomic"),
    *("stdbool", "stddef", "stdint", "stdio", "stdlib", "string"),
    *("arm_neon", "cpuid", "emmintrin", "immintrin"),
}
PORTABLE_MACROS = {"__aarch64__", "__x86_64__", "__SSE2__", "__cplusplus"}
HEADERS = ("gfp.h", "gfp_private.h")


def includes(name):
    return re.findall(r'#include "(.*)"', FILES[name])


def layer(name):
    return (
        -1 if name in HEADERS else LAYERS.index("count" if name == "gfp.c" else name.split("/")[0])
    )


def test_a_file_includes_only_from_its_own_layer_or_below():
    assert [
        (name, other) for name in FILES for other in includes(name) if layer(other) > layer(name)
    ] == []


def test_the_command_uses_only_the_public_header_and_its_own_view_of_the_system():
    used = {other for name in FILES if name.startswith("cli/") for other in includes(name)}
    assert {other for other in used if not other.startswith("cli/")} == {"gfp.h", "util/program.h"}


def test_only_one_folder_knows_the_operating_system():
    portable = {name: text for name, text in FILES.items() if not name.startswith("util/system/")}
    headers = {
        (name, header)
        for name, text in portable.items()
        for header in re.findall(r"#\s*include <(.*)\.h>", text)
    }
    assert {pair for pair in headers if pair[1] not in PORTABLE_HEADERS} == set()
    conditions = {
        (name, macro)
        for name, text in portable.items()
        for line in re.findall(r"^\s*#\s*(?:el)?if\w*(.*)", text, re.MULTILINE)
        for macro in re.findall(r"[A-Za-z_]\w*", line)
        if not re.fullmatch(r"defined|GFP_\w+|FUZZING_\w+|\w+_H", macro)
    }
    assert {macro for _, macro in conditions} <= PORTABLE_MACROS, conditions
    inner = {
        (name, other) for name in portable for other in includes(name) if "util/system/" in other
    }
    assert inner == {("util/system.h", "util/system/toolchain.h")}


def test_the_library_never_prints_exits_or_handles_signals():
    forbidden = (
        r"\b(printf|puts|perror|_?exit|abort|signal|sigaction|SetConsoleCtrlHandler)\("
        r'|\b(stdout|stderr)\b|"util/program\.h"'
    )
    library = [
        name
        for name in FILES
        if not name.startswith(("cli/", "util/program", "util/system/program_"))
    ]
    assert [name for name in library if re.search(forbidden, FILES[name])] == []


def test_no_files_form_a_circle():
    """A source and its header count as one. gfp.c implements count/walk.h."""
    graph = graphlib.TopologicalSorter()
    for name in FILES:
        own = "count/walk" if name == "gfp.c" else name[:-2]
        graph.add(own, *({other[:-2] for other in includes(name)} - {own}))
    assert "count/walk" in list(graph.static_order())


def test_file_names_and_include_guards_are_unique():
    names = Counter(name.rpartition("/")[2] for name in FILES)
    names.update(
        guard for text in FILES.values() for guard in re.findall(r"#ifndef (\w+_H)\n", text)
    )
    assert [name for name, n in names.items() if n > 1] == []


def test_every_public_call_has_a_comment():
    calls = re.findall(r"^(.*)\n\w[^(;\n]* \*?(gfp_\w+)\(", FILES["gfp.h"], re.MULTILINE)
    assert len(calls) > 20 and [name for above, name in calls if not above.endswith("*/")] == []


VALUES = "_errors _arguments _sets _items _coding _reading _target _files _storage _progress"
PYTHON_LAYERS = [
    VALUES.split(),
    ["_native"],
    ["_conditions"],
    ["_blocks"],
    ["_input"],
    ["_sources"],
    ["_operations"],
    ["_results"],
    ["_incremental", "_mlxtend"],
    ["_transactions", "_mining", "_explaining", "_loading", "_convert", "_old_pickles"],
    ["__init__", "mlxtend", "sklearn"],
]
MODULES = {
    path.relative_to(ROOT / "gfp_borgelt").with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "gfp_borgelt").rglob("*.py")
}


def imports(module):
    """Wherever they stand, so also inside functions and under TYPE_CHECKING."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = module[: -node.level] if getattr(node, "level", 0) else None
            for alias in node.names:
                path = (*(getattr(node, "module", None) or "").split("."), *alias.name.split("."))
                path = tuple(filter(None, path))
                if base is not None or path[0] == "gfp_borgelt":
                    path = path[1:] if base is None else base + path
                    places = path, (*path, "__init__"), path[:-1], (*path[:-1], "__init__")
                    yield next((place for place in places if place in MODULES), path[:-1])


def python_layer(module):
    (number,) = (k for k, names in enumerate(PYTHON_LAYERS) if module[0] in names)
    return number


def test_a_module_imports_only_from_its_own_layer_or_below():
    pairs = [(module, other) for module in MODULES for other in imports(module)]
    assert (("_mining",), ("_operations", "search")) in pairs
    assert [pair for pair in pairs if python_layer(pair[1]) > python_layer(pair[0])] == []


def test_no_modules_form_a_circle():
    graph = graphlib.TopologicalSorter({module: set(imports(module)) for module in MODULES})
    assert set(graph.static_order()) >= set(MODULES)


def test_only_the_native_layer_touches_the_library():
    users = {module[0] for module in MODULES if ("_native", "call") in set(imports(module))}
    assert users == {"_native", "__init__"}


def test_no_module_probes_for_a_private_attribute():
    probes = [
        (module, node.args[1].value)
        for module, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("hasattr", "getattr")
        and re.match("_[a-z]", str(getattr(node.args[1], "value", "")))
    ]
    assert probes == []
