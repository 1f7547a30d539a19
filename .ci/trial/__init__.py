"""The parts of try-build."""
