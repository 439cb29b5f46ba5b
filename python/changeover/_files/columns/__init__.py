"""From a table of cells to columns with a meaning: headings, units, and rows that are no jobs."""
