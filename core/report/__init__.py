"""The HTML page and the spreadsheets."""
