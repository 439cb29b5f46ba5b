"""Scheduling jobs as they arrive. `docs/policies.md` has the policies and their proofs.

What runs for every job is written for speed: it makes few calls and keeps running sums.
"""
