"""Takes nothing of the picture; gives all panels their theme, widgets, workers and preferences."""
