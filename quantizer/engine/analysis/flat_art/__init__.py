"""Takes pixels; gives the inks of flat art, and for each pixel its ink or the two that mix in it."""
