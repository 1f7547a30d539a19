"""Takes files and gives pictures and palettes, and the other way round. The only package that touches Pillow."""
