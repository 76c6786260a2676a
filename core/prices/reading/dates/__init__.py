"""From the cells of those lines to the date of each price."""
