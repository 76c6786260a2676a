"""From any file to one long table, and from that to clean series on their calendars."""
