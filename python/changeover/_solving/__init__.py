"""From a problem and options to a plan and a bound. The searches themselves are in the core."""
