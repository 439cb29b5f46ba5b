"""Scheduling jobs as they arrive. `docs/online.md` has the policies and their proofs."""
