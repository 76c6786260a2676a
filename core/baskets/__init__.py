"""Weekly indices of baskets of goods, with each good's contribution."""
