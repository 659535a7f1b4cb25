"""The largest problem that is accepted. Within these, no time overflows 64 bits."""

LOTS = 20_000
MACHINES = 1_000
PRODUCTS = 20_000
TOOLS = 20_000
QUANTITY = 1_000_000
WEIGHT = 10**9
DURATION = 10**9  # one job or one setup
SHORTEST_JOB = 1e-6
INSTANT = 10**12  # due, release, ready and the ends of down windows, either side of 0
TOTAL_WORK = 10**14  # every lot on its slowest machine
SETUP_CELLS = 50_000_000  # over all distinct setup matrices
DOWN_WINDOWS = 1_000_000  # over all machines
FILE_BYTES = 256 * 2**20
