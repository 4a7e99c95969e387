"""Everything that has been worked out for a case, by the inputs that it was worked out for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from tfp_core import Case, Evaluation, Plan, Result, evaluate
from tfp_core.analysis import Key, Point, Pool, Task
from tfp_core.model import Solution
from tfp_core.words import Message, current_language

T = TypeVar("T")

MOST_CACHED = 120
# What the keys of stored results begin with.
_SOLVED, _ANALYSED = "solved ", "analysed "


def simulate(result: Result | Evaluation | None) -> None:
    """Work out a result's rate and delay now, in the background, and not on the page that shows them."""
    if result:
        _ = result.satisfying_rate, result.delay


class ResultStore:
    """Solutions, the outcomes of analyses, and a cache of what is costly to draw. All tabs of a case share one."""

    def __init__(self) -> None:
        # The best solutions, and why a solve for some inputs failed.
        self.pool = Pool()
        self._errors: dict[Key, Message | None] = {}
        self._analyses: dict[str, Any] = {}
        self._cache: OrderedDict[Any, Any] = OrderedDict()
        self._lock = threading.RLock()

    def add_own(self, solutions: Iterable[Solution], seed: int) -> None:
        """`seed` stands in for that of a solution which does not record one."""
        for solution in solutions:
            if solution.status != "no_plan":
                self.pool.solutions.setdefault(
                    (solution.fingerprint, solution.run.seed if solution.run else seed), solution
                )

    def cached(self, key: Any, make: Callable[[], T]) -> T:
        """What `make` gave for this key, which must be the same in every language. See `worded` for what is not."""
        with self._lock:
            if key not in self._cache:
                self._cache[key] = make()
            self._cache.move_to_end(key)
            if len(self._cache) > MOST_CACHED:
                self._cache.popitem(last=False)
            found: T = self._cache[key]
            return found

    def worded(self, key: Any, make: Callable[[], T]) -> T:
        """Like `cached`, for a table or a picture that has words in it. Each language gets its own."""
        return self.cached((key, current_language()), make)

    def result(self, case: Case, solution: Solution) -> Result:
        return self.cached((case.fingerprint(), case.name, id(solution)), lambda: Result(case, solution))

    def priced(self, case: Case, plan: Plan) -> Evaluation:
        return self.cached((case.fingerprint(), case.name, plan, plan.routed_by_us), lambda: evaluate(case, plan))

    def point(self, task: Task) -> Point | None:
        """What is known for exactly these inputs."""
        if solution := self.pool.solutions.get(task.key):
            return Point(task, self.result(task.case, solution))
        return Point(task, error=self._errors[task.key]) if task.key in self._errors else None

    def points(self, tasks: Sequence[Task], reference: Task | None = None) -> list[Point | None]:
        """What is known for related problems, once each one's plan has been tried on the others."""
        self.pool.share(tasks, reference)
        return [self.point(task) for task in tasks]

    def take_point(self, point: Point) -> None:
        if point.result is None:
            self._errors[point.task.key] = point.error
        elif point.task.tested:
            simulate(self.result(point.task.case, point.result.solution))

    def keep_analysis(self, name: str, inputs: str, outcome: Any) -> None:
        self._analyses[f"{_ANALYSED}{name} {inputs}"] = outcome

    def analysis(self, name: str, inputs: str) -> Any:
        """An analysis's outcome, only if it was made for these inputs."""
        return self._analyses.get(f"{_ANALYSED}{name} {inputs}")

    def results(self) -> dict[str, Any]:
        """What is worth storing, by key."""
        solved = dict(self.pool.solutions).items()
        return {f"{_SOLVED}{inputs} {seed}": solution for (inputs, seed), solution in solved} | dict(self._analyses)

    def restore(self, results: Mapping[str, Any]) -> None:
        for key, value in results.items():
            if key.startswith(_SOLVED):
                _, inputs, seed = key.split()
                self.pool.solutions[inputs, int(seed)] = value
            elif key.startswith(_ANALYSED):
                self._analyses[key] = value
