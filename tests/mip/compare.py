"""Checks `batchline export-lp` on small problems: HiGHS, exhaustive search and `batchline plan` must agree.

It then drops each kind of constraint in turn, and requires the same comparison to fail.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import highspy

# Every kind of row but `compact`, which only spares the solver some symmetry.
CONSTRAINTS = ["assign", "capacity", "setup", "extrude", "depart", "truck", "arrive", "oven", "age", "finish"]


@dataclass(frozen=True)
class Problem:
    """An instance of the paper's problem, in milliseconds."""

    capacity: int
    setup: int
    round_trip: int
    aging: int
    extrusion: tuple[int, ...]

    def to_json(self) -> str:
        def duration(millis: int) -> str:
            return f"{millis / 1000:.3f}s"

        plant = {
            "lines": [{"id": "line", "setupTime": duration(self.setup)}],
            "trucks": [{"id": "truck", "roundTrip": duration(self.round_trip), "capacity": self.capacity}],
            "ovens": [{"id": "oven", "capacity": self.capacity}],
            "recipes": [{"id": "recipe", "agingTime": duration(self.aging)}],
        }
        orders = [{"id": f"J{i}", "extrusionTime": duration(time)} for i, time in enumerate(self.extrusion)]
        return json.dumps({"plant": plant, "orders": orders})


def problems(seed: int, count: int) -> Iterator[Problem]:
    """The paper's example, then random plants on which any stage may be the bottleneck."""
    yield Problem(capacity=2, setup=1000, round_trip=8000, aging=5000, extrusion=(2000, 2000, 3000, 1000))
    draw = random.Random(seed).randint
    for _ in range(count - 1):
        extrusion = tuple(draw(1, 15_000) for _ in range(draw(1, 7)))
        yield Problem(draw(1, 4), draw(0, 4000), draw(1, 30_000), draw(1, 30_000), extrusion)


def by_exhaustion(problem: Problem) -> int:
    """The least makespan of all sequences of batches, each run as early as the plant rules allow."""
    one_way = math.ceil(problem.round_trip / 2)

    def makespans(left: frozenset[int], line_free: int, truck_back: int, oven_free: int) -> Iterator[int]:
        if not left:
            yield oven_free
        for size in range(1, problem.capacity + 1):
            for batch in combinations(left, size):
                extruded = line_free + problem.setup + sum(problem.extrusion[order] for order in batch)
                departure = max(extruded, truck_back)
                aged = max(departure + one_way, oven_free) + problem.aging
                yield from makespans(left.difference(batch), departure, departure + problem.round_trip, aged)

    return min(makespans(frozenset(range(len(problem.extrusion))), 0, 0, 0))


def by_highs(model: str, without: str | None = None) -> int:
    """The optimum of a model in LP format, less the rows of one kind if that is given."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lp")
        path.write_text(model, encoding="utf-8")
        if highs.readModel(str(path)) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS cannot read this model:\n{model}")
    for row, name in enumerate(highs.getLp().row_names_):
        if name.partition("_")[0] == without:
            highs.changeRowBounds(row, -math.inf, math.inf)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit(f"HiGHS ended with {highs.getModelStatus()} on this model:\n{model}")
    return round(highs.getObjectiveValue() * 1000)


def by_plan(batchline: Path, problem: Problem) -> int:
    plan = json.loads(run(batchline, problem, "plan", "--json", "--work", "10000000"))
    return round(float(plan["makespan"].removesuffix("s")) * 1000)


def run(batchline: Path, problem: Problem, *arguments: str) -> str:
    return subprocess.check_output([batchline, *arguments, "-"], input=problem.to_json(), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("batchline", type=Path, help="the binary to check")
    parser.add_argument("--problems", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    solved: list[tuple[str, int]] = []
    for problem in problems(arguments.seed, arguments.problems):
        model = run(arguments.batchline, problem, "export-lp")
        optimum, highs, plan = by_exhaustion(problem), by_highs(model), by_plan(arguments.batchline, problem)
        if not optimum == highs == plan:
            sys.exit(
                f"Exhaustive search finds {optimum} ms, HiGHS {highs} and plan {plan}:\n{problem.to_json()}"
            )
        solved.append((model, optimum))
    print(f"HiGHS, exhaustive search and plan agree to the millisecond on {len(solved)} problems.")

    for constraint in CONSTRAINTS:
        if all(by_highs(model, without=constraint) == optimum for model, optimum in solved):
            sys.exit(f"No problem needs the {constraint} constraints, so they went unchecked; add problems.")
    print(f"Without any one of the {len(CONSTRAINTS)} kinds of constraint, they disagree.")


if __name__ == "__main__":
    main()
