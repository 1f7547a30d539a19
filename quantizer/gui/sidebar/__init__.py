"""Takes the settings; gives a control for each."""
