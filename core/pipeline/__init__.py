"""The stages, and a run of them in a workspace, where each leaves a checkpoint that the next one reads."""
