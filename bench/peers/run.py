"""Times graphopt beside its peers, and rewrites the tables and charts in docs/benchmarks."""

from __future__ import annotations

import argparse
import importlib
import re
from pathlib import Path

from charts import draw_chart
from measure import hardware

HERE = Path(__file__).resolve().parent
PAGES = HERE.parents[1] / "docs" / "benchmarks"
SUITES = sorted(path.stem.removeprefix("suite_") for path in HERE.glob("suite_*.py"))
HEADER = ["| Case | graphopt | Beside | Result |", "|---|---|---|---|"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; the default is all")
    parser.add_argument("--dry-run", action="store_true", help="print, but leave the docs alone")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    for suite in arguments.suites or SUITES:
        lines = [f"<!-- {suite} -->", *HEADER]
        for row in importlib.import_module(f"suite_{suite}").rows():
            lines.append(row.markdown())
            print(lines[-1] + row.verdict(), flush=True)
        if not arguments.dry_run:
            table = "\n".join([*lines, "", f"On {hardware()}.", "<!-- end -->"])
            marked = re.compile(rf"<!-- {suite} -->.*?<!-- end -->", re.DOTALL)
            page = next(one for one in PAGES.glob("*.md") if lines[0] in one.read_text("utf-8"))
            page.write_text(marked.sub(table, page.read_text("utf-8")), "utf-8")
            draw_chart(page)


if __name__ == "__main__":
    main()
