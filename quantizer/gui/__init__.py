"""Takes clicks and keys; gives the window. The only package that touches Qt."""
