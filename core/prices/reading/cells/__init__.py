"""What each cell spells, and which of its two readings a column of numbers takes."""
