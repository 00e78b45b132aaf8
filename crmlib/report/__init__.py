"""What chapters show: paragraphs, tables and plotly figures."""
