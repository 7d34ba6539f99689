"""Runs the commands of docs/tutorial.md in an empty folder, and compares their output with the page.

Each `sh` block runs in bash, and a `text` block after it is what it must print. There, `…` stands for any
text, a time for any time, and spaces for any spaces. More lines may follow those shown. The block that is
`batchline serve` runs until the end, on a free port.
"""

import argparse
import os
import re
import select
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "tutorial.md"
SHOWN_ADDRESS = "127.0.0.1:50051"
TIMEOUT_SECONDS = 60
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A table gives a time's date only where the day changes.
TIME = re.compile(r"(\d{4}-)?(\d\d-\d\d )?\d\d:\d\d:\d\d")


@dataclass
class Step:
    line: int
    commands: str
    shown: str = ""


def read_steps(page: str) -> list[Step]:
    steps: list[Step] = []
    for block in BLOCK.finditer(page):
        language, text = block.groups()
        line = page.count("\n", 0, block.start()) + 1
        if language == "sh":
            steps.append(Step(line, text))
        elif language == "text" and steps and not steps[-1].shown:
            steps[-1].shown = text
        else:
            sys.exit(f"line {line}: this block is neither commands (sh) nor their output (text)")
    if not steps:
        sys.exit("the page has no commands")
    return steps


def normalised(text: str) -> str:
    return "".join(" ".join(TIME.sub("TIME", line).split()) + "\n" for line in text.splitlines())


def check_output(step: Step, printed: str) -> None:
    def pattern(line: str) -> str:
        return r"(?:.*\n)*?" if line == "…" else ".*".join(map(re.escape, line.split("…"))) + r"\n"

    if not re.match("".join(map(pattern, normalised(step.shown).splitlines())), normalised(printed)):
        sys.exit(f"line {step.line}: the page shows\n{step.shown}\nbut the commands printed\n{printed}")


def run(step: Step, folder: Path, environment: dict[str, str]) -> None:
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", step.commands],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=TIMEOUT_SECONDS,
    )
    if result.returncode != 0:
        sys.exit(f"line {step.line}: the commands ended with code {result.returncode}\n{result.stdout}")
    check_output(step, result.stdout)


@contextmanager
def serve(step: Step, folder: Path, environment: dict[str, str]) -> Iterator[str]:
    """Yields the daemon's address, and stops it afterwards."""
    environment = environment | {"BATCHLINE_SERVER__LISTEN": "127.0.0.1:0", "BATCHLINE_LOG": "warn"}
    with subprocess.Popen(
        shlex.split(step.commands), cwd=folder, env=environment, stdout=subprocess.PIPE, encoding="utf-8"
    ) as daemon:
        try:
            assert daemon.stdout is not None
            is_ready = select.select([daemon.stdout], [], [], TIMEOUT_SECONDS)[0]
            first_line = daemon.stdout.readline() if is_ready else ""
            if not first_line:
                sys.exit(f"line {step.line}: the daemon did not start")
            address = first_line.split()[-1]
            check_output(step, first_line.replace(address, SHOWN_ADDRESS))
            yield address
            daemon.terminate()
            if daemon.wait(TIMEOUT_SECONDS) != 0:
                sys.exit(f"line {step.line}: the daemon ended with code {daemon.returncode}")
        finally:
            daemon.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the batchline to run")
    parser.add_argument("--page", type=Path, default=PAGE, help="another page to run")
    arguments = parser.parse_args()
    steps = read_steps(arguments.page.read_text(encoding="utf-8"))

    with ExitStack() as stack:
        programs, folder = (Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(2))
        (programs / "batchline").symlink_to(arguments.binary.resolve(strict=True))
        environment = {name: value for name, value in os.environ.items() if not name.startswith("BATCHLINE_")}
        environment["PATH"] = f"{programs}{os.pathsep}{environment['PATH']}"
        # Nothing listens on port 0, so a call that comes before `serve` cannot reach somebody else's daemon.
        environment["BATCHLINE_SERVER"] = "127.0.0.1:0"
        for step in steps:
            if step.commands.startswith("batchline serve"):
                environment["BATCHLINE_SERVER"] = stack.enter_context(serve(step, folder, environment))
            else:
                run(step, folder, environment)
    print(f"All {len(steps)} blocks of commands ran as the page shows.")


if __name__ == "__main__":
    main()
