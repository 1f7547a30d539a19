"""Takes what the survey found; gives K colors for it, as a table of swatches in their order."""
