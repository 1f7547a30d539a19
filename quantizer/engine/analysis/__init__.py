"""Takes pixels; gives what they hold: a weighted sample of colors, the distinct ones, and the inks."""
