"""Takes 8-bit colors; gives them packed, as coordinates in a space, or as their nearest entry."""
