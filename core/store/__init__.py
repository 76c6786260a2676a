"""The workspace: its files, the way that they change, and their format."""
