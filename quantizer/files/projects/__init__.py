"""Takes a picture's source with all the work on it, and gives one file; and the other way round.

docs/projects.md has the format, which every later release must read.
"""

from quantizer.files.projects.archive import PROJECT_SUFFIX, encode_project, is_project, read_project
from quantizer.files.projects.project import Project

__all__ = ["PROJECT_SUFFIX", "Project", "encode_project", "is_project", "read_project"]
