"""The published equations, on floats and arrays. No files, tables or plots."""
