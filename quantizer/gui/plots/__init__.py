"""Takes a result; gives three plots of K and of the fit. pyqtgraph loads when one is first opened."""
