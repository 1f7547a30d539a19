"""Takes the result's swatches; gives their panel, and the edits made in it."""
