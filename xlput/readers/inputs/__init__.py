"""A table's inputs, row by row. `sources` says where each comes from; `contracts` gathers them."""
