"""Takes pixels and a color table; gives an entry for each pixel, and the WCSS."""
