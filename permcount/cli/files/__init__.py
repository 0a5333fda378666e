"""From a file or standard input to permutations, for the command. `reader` is the way in.

A file passes five stages. A *table* is what `--column` reads, and may hold anything in its other
columns. Any other text is a *file of numbers*.

1. Decode: `source`, or `arrays` for .npy.
2. Split into cells: `records` for a table, `number_lines` for a file of numbers. Both give plain
   stretches to `plain`.
3. Find where the data starts: `table_shape` and `header`, or `titles`; then `row_names`.
4. Choose a column or rows: `table`, or `layouts`.
5. Parse and rank the values: `notations`, `dates`, `missing` and `series`.
"""
