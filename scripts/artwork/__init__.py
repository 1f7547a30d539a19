"""The pictures in resources/, each drawn by one module."""
