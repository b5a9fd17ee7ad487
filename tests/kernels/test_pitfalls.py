"""What numba compiles wrongly, without a word."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
INLINED = ast.ListComp, ast.Lambda, ast.FunctionDef


def kernels():
    for path in (*ROOT.glob("app/**/*.py"), *ROOT.glob("plugins/**/*.py")):
        if "\n@kernel" in (text := path.read_text("utf-8")):
            for node in ast.parse(text).body:
                if any("kernel" in ast.unparse(d) for d in getattr(node, "decorator_list", ())):
                    yield node


def loses_writes(kernel):
    nodes = [node for statement in kernel.body for node in ast.walk(statement)]
    targets = [n for loop in nodes if isinstance(loop, ast.For) for n in ast.walk(loop.target)]
    stores = [n for n in nodes if isinstance(n, ast.Subscript) and isinstance(n.ctx, ast.Store)]
    written = {ast.unparse(store.value) for store in stores}
    inlines = any(isinstance(node, INLINED) for node in nodes)
    return inlines and any(ast.unparse(target) in written for target in targets)


def test_no_kernel_with_a_comprehension_writes_through_a_loops_variable():
    """After inlining one, numba drops `row[0] = 1` in `for row in rows` as if it had no effect."""
    example = "def f(rows):\n [n for n in range(2)]\n for row in rows: row[0] = 1"
    assert loses_writes(ast.parse(example).body[0])
    found = list(kernels())
    assert found and [kernel.name for kernel in found if loses_writes(kernel)] == []
