"""Takes pixels and settings; gives a palette and an index for each pixel. `pipeline.py` runs the stages in order."""
