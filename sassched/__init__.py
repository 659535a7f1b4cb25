"""sassched plans a factory's bottleneck.

The Python API is the names in `__all__` and the flows that `sassched.flows` exports.
Every other module and name is private and may change in any release.
"""

__version__ = "0.1.0"
