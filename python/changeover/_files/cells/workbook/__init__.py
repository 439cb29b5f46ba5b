"""Reading xlsx: the package and its parts, the formats of numbers, and a sheet as its author sees it."""
