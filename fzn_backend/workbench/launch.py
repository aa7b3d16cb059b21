"""The script that MiniZinc starts. It runs the copy of the package that it is part of."""

import os
import runpy
import sys

if __name__ == "__main__":
    root = __file__.rsplit(os.sep, 3)[0]  # importing pathlib would slow every start
    sys.path.insert(0, root)
    runpy.run_module("fzn_backend", run_name="__main__", alter_sys=True)
