"""The tables beside the jobs: changeovers, machines and rates."""
