import os

# A fact that fails its audit is only dropped for a user. In a test, or its subprocess, it is fatal.
os.environ.setdefault("FZN_BACKEND_STRICT_AUDIT", "1")
