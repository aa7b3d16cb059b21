"""One run of the solver on a task, and all that its best solution tells without a proof."""

from collections.abc import Sequence
from pathlib import Path

from fzn_backend.workbench.driver.process import StopEvent
from fzn_backend.workbench.planning.explain import scores
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.costs import Breakdown, wanted_by_breakdown
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.explain.flatten import Flattener, Marked
from fzn_backend.workbench.planning.explain.replay import model_output
from fzn_backend.workbench.planning.explain.solves import Answer, find_best
from fzn_backend.workbench.planning.task import Task

_SHARE_FOR_TRAILS = 0.2


class Attempt:
    """Each step adds to `result`."""

    def __init__(self, task: Task, scratch: Path) -> None:
        self.result = Explanation(Path(task.problem.arguments[0]).name)
        self.flattener = Flattener(task, scratch)
        # Trails, reasons and suggestions are about the first goal. Times this, it is minimised.
        self.sign = next((goal.sign for goal in task.goals.levels), 1)
        self.task = task
        self.scratch = scratch

    def solve(self, marked: Marked, flags: Sequence[str], time_ms: int, stop: StopEvent) -> Answer:
        if marked.is_inconsistent:
            answer = Answer("unsatisfiable")
        else:
            wanted, flags = wanted_by_breakdown(marked), [*flags, "-t", str(time_ms)]
            answer = find_best(marked.flatzinc, wanted, flags, self.scratch, stop)
        if self.task.optimises:
            self.result.goal = "maximize" if self.sign < 0 else "minimize"
        scores.record_answer(self.result, self.task.goals, answer)
        return answer

    def break_down(self, marked: Marked, answer: Answer, wants_output: bool) -> Breakdown:
        result, as_data = self.result, ""
        if wants_output:
            solved, output_model = self.flattener.solved, self.flattener.output_model
            result.output, as_data = model_output(answer.printed, solved, output_model)
            result.take_solution(self.task.decisions, as_data)
        signs = [goal.sign for goal in self.task.goals.levels]
        breakdown = Breakdown(marked, answer, self.flattener.outline, signs, as_data)
        result.arrays, result.other_misses = breakdown.arrays(), breakdown.other_misses()
        result.broken = marked.broken(answer.value)
        result.violation = sum(each.violation for each in result.broken)
        scores.record_costs(result, self.task.goals, breakdown)
        return breakdown

    def trace(self, breakdown: Breakdown, budget: Budget) -> None:
        share = budget.share(_SHARE_FOR_TRAILS)
        self.result.trails = breakdown.reader.trails(breakdown.costs_of(0), self.sign, share)
