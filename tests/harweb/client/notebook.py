"""Run a notebook's cells as Jupyter would, and print as JSON what each would show."""

import ast
import json
import sys
from pathlib import Path


def shown_by(source, names):
    *statements, last = ast.parse(source).body
    if not isinstance(last, ast.Expr):
        return exec(source, names)
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    return eval(compile(ast.Expression(last.value), "cell", "eval"), names)._repr_html_()


if __name__ == "__main__":
    cells, names = json.loads(Path(sys.argv[1]).read_text())["cells"], {}
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    shown = [shown_by(source, names) for source in code]
    print(json.dumps({"cells": shown, "modules": list(sys.modules)}))
