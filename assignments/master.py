"""Turn a source in Jupytext's percent format into the master notebook that Otter Assign reads."""

import ast
import copy
import json
from pathlib import Path

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
CONFIG = """\
# ASSIGNMENT CONFIG
name: {name}
files: [checks.py]
tests: {{files: true, ok_format: false}}
export_cell: false
show_question_points: true
strip_solutions_from_all_cells: true
"""
RULES = """\
**How to work.** Replace each `...` with your code, and keep the functions' names and arguments. The
`grader.check` cell below a task runs its public tests, which give hints and no points. The points come from
hidden tests, which try other inputs and check everything that the task states. One call may take up to
30 seconds.

**Each task is marked on its own.** You may call your functions from earlier tasks, by the names given. If a
hidden test fails with them, it runs again with correct ones in their place. The public tests have only yours.

**What you may call.** NumPy, SciPy, CVXPY and your own functions; and from `swipt_lib`, networks, scenarios,
`sw.Beams`, unit conversions and whatever the task names. An answer that calls anything else in `swipt_lib`
fails its tests. Outside your answers, use the package freely to check your work.

**What you need.** Run the set-up cell at the top first: it installs what is missing. Keep the other files of
this folder beside the notebook. On Colab, upload the notebook, and give the set-up cell the zip when it asks.
The first check compiles the package's solver, which takes about a minute."""
HAND_IN = """\
## Hand in

Restart the kernel, run all cells, save, and hand in this `.ipynb` file alone. Grading runs the cells that you
add, so remove any slow experiments of your own."""

Definitions = dict[str, ast.stmt]


def master_notebook(source: Path) -> NotebookNode:
    """A cell with ``question="name"`` opens a question, and the next cell tagged ``tests`` closes it."""
    title, *rest = jupytext.read(source, fmt="py:percent").cells
    cells = [new_raw_cell(CONFIG.format(name=source.stem)), new_markdown_cell(f"{title.source}\n\n{RULES}")]
    shared: Definitions = {}
    earlier: Definitions = {}  # the answers to the questions that are closed
    answer: Definitions = {}
    for cell in rest:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            if "question" in cell.metadata:
                cells.append(new_raw_cell(f"# BEGIN QUESTION\nname: {cell.metadata.question}"))
            cells.append(new_markdown_cell(cell.source))
        elif "tests" in tags:
            tests = _test_cells(cell.source, shared, earlier)
            cells += [*_block("TESTS", tests), new_raw_cell("# END QUESTION")]
            earlier |= answer
        elif "answer" in tags:
            answer = _definitions(ast.parse(cell.source).body)
            cells += _block("SOLUTION", [new_code_cell(cell.source)])
        elif "discussion" in tags:
            # Grading skips it. It calls the answers with no time limit, so one endless loop would cost all.
            cells.append(new_code_cell(cell.source, metadata={"tags": ["otter_ignore"]}))
        else:
            shared |= _definitions(ast.parse(cell.source).body)
            cells.append(new_code_cell(cell.source))
    return new_notebook(cells=[*cells, new_markdown_cell(HAND_IN)], metadata={"kernelspec": KERNEL})


def _block(kind: str, cells: list[NotebookNode]) -> list[NotebookNode]:
    return [new_raw_cell(f"# BEGIN {kind}"), *cells, new_raw_cell(f"# END {kind}")]


def _definitions(statements: list[ast.stmt]) -> Definitions:
    """The imports, functions and classes, by the names that they bind. Tests are left out."""
    found: Definitions = {}
    for statement in statements:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            found |= {alias.asname or alias.name: statement for alias in statement.names}
        elif isinstance(statement, ast.FunctionDef | ast.ClassDef) and not statement.decorator_list:
            found[statement.name] = statement
    return found


def _test_cells(source: str, shared: Definitions, earlier: Definitions) -> list[NotebookNode]:
    """One cell for each function under ``@test_case``. The other definitions join ``shared``, as helpers."""
    statements = ast.parse(source).body
    shared |= _definitions(statements)
    tests = [s for s in statements if isinstance(s, ast.FunctionDef) and s.decorator_list]
    return [_test_cell(test, shared, earlier) for test in tests]


def _test_cell(function: ast.FunctionDef, shared: Definitions, earlier: Definitions) -> NotebookNode:
    """Otter keeps only the function, so the imports and helpers that it uses move into its body."""
    test = copy.deepcopy(function)
    decorator = test.decorator_list.pop()
    assert isinstance(decorator, ast.Call)
    options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in decorator.keywords}
    if options.get("hidden"):
        options["failure_message"] = _hint(test)
        test = _with_stand_ins(test, earlier) if earlier else test
    used = _names_used(test, shared)
    if not options.get("hidden") and any(name.startswith("reference") for name in used):
        raise ValueError(f"Students can read the public test {test.name}. It may not use a reference answer.")
    test.body[:0] = dict.fromkeys(statement for name, statement in shared.items() if name in used)
    config = "".join(f"{key}: {json.dumps(value)}\n" for key, value in options.items())
    return new_code_cell(f'""" # BEGIN TEST CONFIG\n{config}""" # END TEST CONFIG\n{ast.unparse(test)}')


def _hint(test: ast.FunctionDef) -> str:
    """The docstring on one line, and escaped, since Otter pastes it between double quotes."""
    hint = " ".join((ast.get_docstring(test) or "").split())
    if not hint:
        raise ValueError(f"The hidden test {test.name} needs a docstring: the hint for those who fail it.")
    return json.dumps(hint)[1:-1]


def _with_stand_ins(test: ast.FunctionDef, earlier: Definitions) -> ast.FunctionDef:
    """A test that carries the earlier reference answers. Otter passes the notebook's variables as ``env``."""
    (wrapper,) = ast.parse(
        f"def {test.name}(env):\n"
        "    from checks import on_its_own\n"
        f"    on_its_own({test.name}, env, [{', '.join(earlier)}])"
    ).body
    assert isinstance(wrapper, ast.FunctionDef)
    wrapper.body[:0] = [*earlier.values(), test]
    return wrapper


def _names_used(test: ast.stmt, shared: Definitions) -> set[str]:
    used: set[str] = set()
    waiting = [test]
    while waiting:
        names = {node.id for node in ast.walk(waiting.pop()) if isinstance(node, ast.Name)}
        waiting += [shared[name] for name in (names & shared.keys()) - used]
        used |= names & shared.keys()
    return used
