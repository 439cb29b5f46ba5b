"""The paper's algorithms in plain Python, written to be read. They share no algorithm code with the core.

They are for small instances: brute force and the literal graph both grow exponentially.
"""

from ._entry_points import decide, least_tardiness, optimum, solve

__all__ = ["decide", "least_tardiness", "optimum", "solve"]
