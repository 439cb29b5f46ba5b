"""Plain, immutable records of problems and plans, with the checks that guard them. Nothing here searches."""
