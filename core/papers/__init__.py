"""Each paper's procedure as published, flaws included."""
