"""One general reader: bytes, a grid of cells, its layout, parsed columns, the long table."""
