"""The parts of build.spec and pack.py."""
