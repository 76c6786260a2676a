"""The rolling-origin replay, and all that is learned from its errors."""
