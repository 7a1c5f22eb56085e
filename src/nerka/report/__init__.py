"""Results for people: sentences, figures, a page and a workbook, all made from the tables."""
