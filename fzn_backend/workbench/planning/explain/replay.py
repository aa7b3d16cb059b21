"""The solution as the model's output item shows it, in the very words of `solve`."""

import subprocess
from pathlib import Path

from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.installation import find_driver
from fzn_backend.workbench.driver.messages import parse_message, solution_text
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.solver import SOLVER_ID, config_text, solver_config
from fzn_backend.workbench.driver.source.tokens import tokens
from fzn_backend.workbench.planning.counts import with_counts_as_loops

OUTPUT_FLAGS = ("--output-mode", "dzn", "--output-output-item")


def model_output(printed: str, flattened: Problem, output_model: Path) -> tuple[str, str]:
    """The solution as text and as data. `printed` is what the solver wrote for `flattened`.

    An output model that is read from a file has forgotten its enums. So a model with enums is
    flattened once more, for a solver that only repeats the solution.
    """
    scratch, answer = output_model.parent, f"{printed}\n----------\n"
    command = [str(find_driver().executable), "--ozn-file", str(output_model)]
    if any(
        word.text == "enum" for text in flattened.model_files().values() for word in tokens(text)
    ):
        (scratch / "answer").write_text(answer, encoding="utf-8")
        config = solver_config(f"replay.{SOLVER_ID}")
        config["executable"] = ["/bin/sh", "-c", 'cat "$0"', str(scratch / "answer")]
        (scratch / "replay.msc").write_text(config_text(config), encoding="utf-8")
        command = Entrant("replay", str(scratch / "replay.msc")).command(scratch)
        command += [*OUTPUT_FLAGS, *flattened.unpack(scratch)]
    result = subprocess.run(
        [*command, "--json-stream"],
        input=answer,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # Ctrl-C is for the search
    )
    if cured := with_counts_as_loops(flattened, result.stderr):
        return model_output(printed, cured, output_model)
    messages = filter(None, map(parse_message, result.stdout.splitlines()))
    found = next((each for each in messages if each["type"] == "solution"), None)
    # An output item that fails is no reason to withhold the explanation.
    return (solution_text(found), found["output"].get("dzn", "")) if found else ("", "")
