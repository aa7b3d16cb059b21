import json
import os
import pickle
import pty
import signal
import subprocess
from pathlib import Path

import pytest

import fzn_backend
from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.solver import launch_command
from tests.workbench.support import PROJECTS, write

CLIMB = "var 1..3: x; solve :: int_search([x], input_order, indomain_min) maximize x;"
# The first solution is easy, and ruling out a better one is a pigeonhole proof.
# The offsets hide the clique from presolve.
PIGEONS = """
array[1..40] of var -39..39: x; var 39..40: holes;
constraint forall(i, j in 1..40 where i < j)(x[i] + i != x[j] + j);
constraint forall(i in 1..40)(1 <= x[i] + i /\\ x[i] + i <= holes);
solve :: int_search(x, input_order, indomain_min) minimize holes;
"""


def results_in(text):
    return [line for line in text.splitlines() if not line.startswith("%")]


def test_each_better_solution_is_printed(command):
    out = command("solve", write("climb.mzn", CLIMB), "--follow-annotation").out
    expected = [line for x in (1, 2, 3) for line in (f"x = {x};", "----------")]
    assert results_in(out) == [*expected, "=========="]
    assert out.splitlines()[-1].startswith("% optimal: objective 3, bound 3, ")


def test_the_best_solution_is_printed_though_minizinc_is_busy_past_the_time_limit(command):
    slow_to_print = """
    array[1..900] of var 1..3: copies;
    constraint forall(each in copies)(each >= x);
    output [show(copies), show(sum(i, j in 1..if fix(x) = 1 then 2300 else 1 endif)(i mod j))];
    """
    model = write("climb.mzn", CLIMB + slow_to_print)
    out = command("solve", model, "--follow-annotation", "-t", "1000").out
    assert out.splitlines()[-1].startswith("% optimal: objective 3, bound 3, ")


def test_only_the_models_own_warnings_are_shown(command):
    write("rules.mzn", "array[1..1] of int: a = [1]; constraint x = 2 \\/ x = a[2];")
    out = command("solve", write("climb.mzn", f'include "rules.mzn"; {CLIMB}')).out
    (warning,) = (line for line in out.splitlines() if line.startswith("% warning"))
    assert "undefined result" in warning


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_models_and_what_they_include_may_have_any_encoding(command, encoding):
    Path("my models").mkdir()
    Path("rules.mzn").write_bytes(f"% é\n{PROJECTS}".replace("\n", "\r\n").encode(encoding))
    Path("my models/é.mzn").write_bytes('% é\rinclude "../rules.mzn";'.encode(encoding))
    out = command("solve", "my models/é.mzn").out
    assert results_in(out)[-3:] == ["violation is 2", "----------", "=========="]


NEGATED_FORALL = """
array[1..2] of var 1..9: x;
array[1..2] of set of int: good = [{4, 5, 7}, {3, 7}];
constraint sum(k in 1..2)((k + 1) * bool2int(not forall(i in 1..2)(x[i] in good[k]))) <= 2;
var int: total = sum(x);
solve minimize total;"""
CHAIN = """
array[1..3] of var bool: x;
constraint forall(i in 1..2)(not x[i + 1] -> not x[i]);
constraint 0 - -2 * bool2int(x[2]) < 1;
solve maximize 2 * x[1] + x[3];"""


@pytest.mark.parametrize(("model", "optimum"), [(NEGATED_FORALL, 6), (CHAIN, 1)])
def test_the_steps_at_which_minizinc_loses_a_rule_are_switched_off(command, model, optimum):
    assert f"% optimal: objective {optimum}," in command("solve", write("model.mzn", model)).out


def test_an_extension_may_be_in_capitals(command):
    model = write("PAIR.MZN", "int: n; var n..n: x; solve minimize x;")
    assert "x = 7;" in command("solve", model, write("SEVEN.DZN", "n = 7;")).out


def test_ctrl_c_keeps_the_solution_and_claims_no_proof():
    arguments = [*launch_command(), "solve", write("pigeons.mzn", PIGEONS), "--no-learning"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        assert "----------\n" in process.stdout
        process.send_signal(signal.SIGINT)
        rest = process.stdout.read()
    assert process.returncode == 0
    assert "==========" not in rest and "% solution: objective 40" in rest


def test_a_terminal_gets_a_live_line():
    ours, theirs = pty.openpty()
    arguments = [*launch_command(), "solve", write("climb.mzn", CLIMB)]
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(arguments, stdout=subprocess.DEVNULL, stderr=theirs, env=environment)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert b"objective 3" in shown


def test_an_optimisation_is_searched_freely_unless_told_otherwise(command):
    model = write("climb.mzn", CLIMB.replace("1..3", "1..200"))
    assert command("solve", model).out.count("----------") < 20
    with pytest.raises(UserError, match="give one"):
        command("solve", model, "-f", "--follow-annotation")


def test_all_solutions_come_in_the_annotations_order(command):
    model = "var 1..n: x; int: n; solve :: int_search([x], input_order, indomain_max) satisfy;"
    arguments = ["solve", write("all.mzn", f"% not minimize\n{model}"), "-a", "-s", "-D", "n = 2"]
    out = command(*arguments).out
    assert results_in(out) == ["x = 2;", "----------", "x = 1;", "----------", "=========="]
    assert "%%%mzn-stat: nSolutions=2" in out
    result = json.loads(command(*arguments, "--json").out)
    assert (result["solutions"], result["complete"]) == ([{"x": 2}, {"x": 1}], True)
    assert result["statistics"]["nSolutions"] == 2


def test_json_has_the_best_solution(command):
    result = json.loads(command("solve", write("model.mzn", PROJECTS), "--json").out)
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 2, 2)
    assert (result["solution"]["violation"], result["output"]) == (2, "violation is 2")


def test_included_files_are_found_through_search_folders(command):
    write("library/rules.mzn", "constraint x < 3;")
    model = write("models/climb.mzn", f'include "rules.mzn"; {CLIMB}')
    assert "% optimal: objective 2" in command("solve", model, "-I", "library").out
    with pytest.raises(UserError, match="-I nowhere: no such folder"):
        command("solve", model, "-I", "nowhere")
    with pytest.raises(UserError, match=r"^-D:1:"):
        command("solve", model, "-I", "library", "-D", "x = = 1")


def test_the_solvers_log_is_shown_on_request(command):
    outcome = command("solve", write("climb.mzn", CLIMB), "-v")
    assert "objective=3" in outcome.err and "objective=3" not in outcome.out


def test_a_checkers_verdict_is_shown(command):
    checker = write("climb.mzc.mzn", 'int: x; output [if x < 3 then "fine" else "TOO HIGH" endif];')
    arguments = ["solve", write("climb.mzn", CLIMB), checker]
    assert "% Solution checker report:\n% TOO HIGH\nx = 3;" in command(*arguments).out
    assert json.loads(command(*arguments, "--json").out)["checker"] == "TOO HIGH"


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Ночь"), ("gbk", "夜班")])
def test_a_code_page_is_never_guessed_in_silence(command, encoding, name):
    Path("named.mzn").write_bytes(f'% {name}\n{CLIMB}\noutput ["{name}"];'.encode(encoding))
    assert "named.mzn:3: is not UTF-8" in command("solve", "named.mzn").err
    outcome = command("solve", "named.mzn", "--encoding", encoding)
    assert name in outcome.out and "UTF-8" not in outcome.err
    for wrong, complaint in [("ascii", "named.mzn:1: is not in ascii"), ("hex", "unknown")]:
        with pytest.raises(UserError, match=complaint):
            command("solve", "named.mzn", "--encoding", wrong)


def test_an_ascii_locale_gets_utf8():
    arguments = [*launch_command(), "solve", write("named.mzn", f'{CLIMB} output ["Ночь"];')]
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = subprocess.run(arguments, capture_output=True, env=os.environ | ascii_only)
    assert result.returncode == 0 and "Ночь".encode() in result.stdout


def test_the_solver_object_can_be_sent_to_another_process():
    solver = fzn_backend.minizinc_solver()
    assert (
        pickle.loads(pickle.dumps(solver)).output_configuration() == solver.output_configuration()
    )
