"""What the keys above a color say: its name, and whether a word under them is a color."""

import re
from collections.abc import Sequence

_CONTAINERS = {"color", "colors", "colour", "colours", "palette", "palettes", "swatches", "theme", "extend", "tokens"}
_CONTAINERS |= {"global", "default", "module.exports", "config", "variables", "valuesbymode"}
_WORDING = re.compile("font|family|weight|name|label|title|desc|caption", re.I)
_COLOR_ROLE = re.compile("colou?r|palette|primary|secondary|accent|background|border|outline|shadow|fill|stroke", re.I)


def is_container(key: str) -> bool:
    return key.lower() in _CONTAINERS


def is_wording(*keys: str) -> bool:
    """Whether "Coral" under these keys is a word. Under "label-color" it is not."""
    return any(_WORDING.search(_COLOR_ROLE.split(key)[-1]) for key in keys)


def takes_color_names(*keys: str) -> bool:
    return any(map(_COLOR_ROLE.search, keys)) and not is_wording(*keys[-1:])


class OwnName(str):
    """A key that is a color's name, even if it reads like a container's."""


def name_from_path(path: Sequence[str]) -> str:
    """The path theme.colors.brand.100 gives "brand 100". Keys that any palette might lie under say nothing."""
    return " ".join(key for key in path if key and (isinstance(key, OwnName) or not is_container(key)))
