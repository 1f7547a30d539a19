"""Takes a wish to open, save or batch; gives the questions and messages on the way."""
