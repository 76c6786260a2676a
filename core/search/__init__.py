"""Ask/tell optimizers over one description of a space, behind one runner."""
