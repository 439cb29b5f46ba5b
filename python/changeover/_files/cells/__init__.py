"""Between bytes and tables of cells, with one module for each format. Nothing here knows what a column means."""
