"""`python -m benchmarks [NAME...]` runs each benchmark and prints its figures as a table."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Measurement


def benchmark_names() -> list[str]:
    folder = Path(__file__).parent
    modules = (module.name for module in pkgutil.iter_modules([str(folder)]) if not module.ispkg)
    return [name for name in modules if "\ndef run()" in (folder / f"{name}.py").read_text()]


def table_row(measured: Measurement) -> str:
    bounds = (("≥", measured.at_least), ("≤", measured.at_most))
    target = ", ".join(f"{sign} {bound:,g}" for sign, bound in bounds if bound is not None)
    verdict = "" if measured.met else " **missed**"
    figure = f"{measured.value:,.0f}" if abs(measured.value) >= 100 else f"{measured.value:.3g}"
    return f"| {measured.what} | {figure} {measured.unit} | {target}{verdict} | {measured.beside} |"


def main(names: list[str]) -> int:
    if len(names) != 1:
        # A process each, so that no benchmark inherits another's settings or memory.
        commands = ([sys.executable, "-m", "benchmarks", n] for n in names or benchmark_names())
        return max(subprocess.call(command) for command in commands)
    print(f"\n## {names[0]}\n\n| What | Measured | Target | Beside |\n|---|---|---|---|")
    for measured in import_module(f"benchmarks.{names[0]}").run():
        print(table_row(measured), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
