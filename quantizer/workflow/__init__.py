"""What the front ends share. Takes paths, settings and edits; gives the open document and written files."""
