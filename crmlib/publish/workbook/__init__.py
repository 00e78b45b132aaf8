"""Workbooks: that of a book's tables and figures, and the letters to centres."""
