"""Files and frames, in and out. `docs/formats.md` describes the formats."""
