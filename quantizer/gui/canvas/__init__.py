"""Takes the picture and its result; gives the panes that show them, with zoom and the pointer's tools."""
