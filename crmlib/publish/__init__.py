"""From executed chapters to HTML, PDF, Word, slides and a workbook."""
