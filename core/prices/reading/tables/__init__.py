"""The tables on a sheet: their titles, header and body, and the lines that may hold dates."""
