"""The one reader of tables, as text or workbook. A format only says which columns it knows."""
