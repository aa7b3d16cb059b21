"""The script that MiniZinc starts. It runs the copy of the package that it is part of."""

import os
import runpy
import sys

if __name__ == "__main__":
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    sys.path.insert(0, os.path.dirname(package))
    runpy.run_module("fzn_backend", run_name="__main__", alter_sys=True)
