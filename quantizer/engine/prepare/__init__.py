"""Takes the picture as it was opened; gives the pixels that the result should look like."""
