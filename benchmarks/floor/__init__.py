"""The closed-loop benchmark: sassched and ATCS dispatching run the same simulated floors.

docs/dev/closed-loop.md has the method. Scripts start from `runs.run_sassched` and `dispatching.tuned_atcs`.
"""
