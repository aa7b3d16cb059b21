from fzn_backend.engine.engine import Engine
from fzn_backend.search.tree import Tree
from fzn_backend.search.trial import Trial
from fzn_backend.support.clock import Clock


def test_one_trial_may_follow_straight_upon_another():
    engine = Engine(Clock(lambda: None))
    x, trial = engine.new_variable(0, 9), Trial(Tree(engine, learns=True))
    for value in range(4):
        assert trial.open() and trial.fix(x, value) and engine.propagate()
        trial.close()
