"""Random models under `--soften` against enumeration: python -m tests.workbench.soften COUNT."""

from tests.seeded_campaign import parser_for, run_campaign
from tests.workbench.soften.campaign import check_explain, check_solve
from tests.workbench.soften.generator import instance

parser = parser_for(__doc__)
parser.add_argument("--explain", action="store_true", help="run `explain`, and not `solve`")
arguments = parser.parse_args()
check = check_explain if arguments.explain else check_solve
run_campaign(arguments, instance, check, lambda drawn: drawn.arguments)
