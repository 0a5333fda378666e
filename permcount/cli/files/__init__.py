"""From a file or standard input to permutations, for the command. Read `reader.py` first.

A *table* is what `--column` reads: its other columns may hold anything. Any other text is a *file
of numbers*, in which every cell counts. Either passes five stages:

1. Decode: `source`, or `arrays` for .npy.
2. Split into cells: `records` (table) or `number_lines`. Regular text goes to NumPy, in `plain`.
3. Find where the data starts: `table_shape` and `header` (table) or `titles`; then `row_names`.
4. Choose a column or rows: `table`, or `layouts`.
5. Parse and rank the values: `notations`, `dates`, `missing` and `series`.
"""
