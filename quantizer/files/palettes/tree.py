"""Any JSON, script literal or XML, walked for its colors: design tokens, nested shades, Sketch, plain lists."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from quantizer.files.palettes.channels import MODELS, NUMBER, Written, fourth_is_alpha, from_number_rows, split_numbers
from quantizer.files.palettes.headings import channel_places, lacks_a_channel, notation_of, with_alpha_last
from quantizer.files.palettes.names import OwnName, is_container, is_wording, name_from_path, takes_color_names
from quantizer.files.palettes.notations import FUNCTION, NOTATIONS, parse_bare_hex, parse_color, parse_name
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, Skipped, damaged, too_many_colors

_VALUE_KEYS = ("$value", "value", "color", "colour", "code")
_MODEL_KEYS = ("format", "model", "mode", "space", "colorSpace")
_NAME_KEYS = ("name", "title", "label")
_ABOUT_KEYS = {"id", "type", "description", "comment", "author", "version", "slug", "url", "original"}
_ALIAS = re.compile(r"\{([^{}]+)\}|\$([\w.-]+)|#/(.+)|@(?:android:)?color/.+")
_MEANT_AS_COLOR = re.compile(rf"#\w+$|colors\.|{FUNCTION}", re.I)
_CSS_FUNCTIONS = ("hsl", "hwb", "lab", "lch", "oklab", "oklch")

_Path = tuple[str, ...]


class _Found(NamedTuple):
    path: _Path
    notation: str
    value: Written | list[str]
    """Bare numbers wait until the whole tree has shown their scale."""


def read_tree(document: Any, skipped: Skipped | None = None, expected: str = "color") -> Palette:
    """`expected` is "" if a list at the root need not be one of colors."""
    has_title = isinstance(document, dict) and not all(isinstance(value, str) for value in document.values())
    walker = _Walker(skipped or Skipped())
    try:
        found = list(walker.walk(document, (), expected if isinstance(document, list) else ""))
    except RecursionError as error:
        raise damaged("its JSON cannot be read") from error
    walker.note_broken_aliases()
    rows = {model: [v for _, n, v in found if n == model and isinstance(v, list)] for model in MODELS}
    scaled = {model: iter(from_number_rows(model, rows[model], drops_points=True)) for model in set(MODELS.values())}
    entries = []
    for path, notation, value in found:
        if written := next(scaled[notation]) if isinstance(value, list) else value:
            entries.append((written.color, name_from_path(path)))
        else:
            fault = "lacks a channel" if "null" in value else "is out of range"
            walker.skipped.add(f"{name_from_path(path)} {notation} {' '.join(map(str, value))}", None, fault)
    return collect(entries, _label(document) if has_title else "", walker.skipped)


class _Walker:
    def __init__(self, skipped: Skipped) -> None:
        self.skipped = skipped
        self._colors = 0
        self._targets: set[str] = set()
        self._aliases: list[tuple[_Path, str]] = []

    def walk(self, node: Any, path: _Path, expected: str) -> Iterator[_Found]:
        """`expected` is a notation, "color" for any, "other" under a token of another type, or ""."""
        if isinstance(node, dict):
            yield from self._object(node, path, expected)
        elif isinstance(node, list) and (numbers := _numbers(node)) and expected in MODELS:
            yield _Found(path, expected, numbers)
        elif isinstance(node, list):
            expected = _agreed(node, expected)
            for number, item in enumerate(map(self._as_record, node), 1):
                is_numbered = name_from_path(path) and not (isinstance(item, dict) and _label(item))
                yield from self.walk(item, (*path, str(number)) if is_numbered else path, expected)
        elif isinstance(node, str) and (found := self._text(node.strip(), path, expected)):
            self._colors += 1
            if self._colors > len(NOTATIONS) * MAX_COLORS:
                raise too_many_colors()
            yield found

    def _object(self, node: dict[str, Any], path: _Path, expected: str) -> Iterator[_Found]:
        if node and all(map(parse_color, node)) and all(isinstance(name, str) for name in node.values()):
            node = {"colors": [[name, code] for code, name in node.items()]}
        node = {key: _as_one_value(key, child) for key, child in node.items()}
        kind = node.get("$type", node.get("type") if "value" in node else None)
        if isinstance(kind, str):
            expected = "color" if kind.lower() == "color" else "other"
        if isinstance(node.get("$ref"), str):
            self._aliases.append((path, node["$ref"]))
        model = next(filter(None, (MODELS.get(str(node.get(key)).lower()) for key in _MODEL_KEYS)), "")
        label = _label(node)
        own_path = (*path, OwnName(label)) if label and label not in path[-1:] else path
        own = list(self._channels(node, own_path))
        inner: list[_Found] = []
        children = {key: child for key, child in node.items() if not _is_about(key, node, label)}
        agreed = _agreed(list(children.values()), "" if own or expected != "other" else expected)
        # In a plain map of names to colors, "Color" is one name among the others.
        is_map = agreed == "color" and len(children) > 1 and not any(map(notation_of, children))
        for key, child in children.items():
            if model and isinstance(child, list) and is_container(key):
                inner += self.walk(child, own_path if path or expected else path, model)
            elif not is_map and ((notation := notation_of(key)) or key.lower() in _VALUE_KEYS):
                self._targets.update(".".join(path[start:]) for start in range(len(path)))
                self._targets.add(f"@color.{label}")
                is_color = key.lower() in ("color", "colour") and isinstance(child, str | list)
                hint = notation or (_agreed([child], "color") if is_color or expected == "color" else expected)
                child = child.lower() if hint == "color" and isinstance(child, str) and parse_name(child) else child
                found = list(self.walk(child, own_path, hint))
                (own if len(found) == 1 and found[0].path == own_path else inner).extend(found)
            elif isinstance(child, dict | list) or not (own or "hex" in node):
                self._targets.update(".".join((*path[start:], key)) for start in range(len(path) + 1))
                under = expected if expected == "other" or "$type" in node else ""
                hint = agreed or ("color" if is_container(key) and isinstance(child, list) else under)
                key = OwnName(key) if is_map and key != "DEFAULT" else key
                # The root's name is the palette's title.
                inner += self.walk(child, (*(own_path if path or expected else path), key), hint)
            elif isinstance(child, str) and parse_color(child) not in [found.value for found in own]:
                self._note_others(label, {key: child})
        if own:
            yield min(own, key=lambda found: NOTATIONS.index(found.notation))
        yield from inner

    def _as_record(self, item: Any) -> Any:
        """In a list's item that gives a color, a word such as "Coral" is the entry's name and no second color."""
        if not isinstance(item, dict):
            return _from_cells(item) if isinstance(item, list) else item
        names = {key: text for key, text in item.items() if isinstance(text, str) and _is_name(key, text)}
        rest = {key: child for key, child in item.items() if key not in names}
        has_color = any(notation_of(key) or key in _VALUE_KEYS for key in rest)
        has_color |= any(isinstance(child, str) and parse_color(child) for child in rest.values())
        if "name" in rest or not names or not (has_color or channel_places(list(rest))):
            return item
        name = _label(item) or next((text for key, text in names.items() if key == "value" or text.count(" ") < 5), "")
        self._note_others(name, names)
        return rest | {"name": name}

    def _note_others(self, name: str, fields: dict[str, str]) -> None:
        """Beside an entry's own color, "white" and "textColor: White" are colors, and "color: Teal" is a name."""
        for key, text in fields.items():
            is_placed = not is_wording(key) if text.islower() else key not in _VALUE_KEYS and takes_color_names(key)
            if parse_color(text) or (is_placed and text != name and parse_name(text)):
                self.skipped.add(f"{name} {key}: {text}", None, "is a second color of its entry")

    def _channels(self, node: dict[str, Any], path: _Path) -> Iterator[_Found]:
        """A color spread over keys: {"r": 1, …}, or a space with its components."""
        space, parts = node.get("colorSpace", node.get("color-space")), node.get("components")
        alpha = node.get("alpha", 1)
        if isinstance(space, str) and isinstance(parts, dict):
            alpha = parts.get("alpha", 1)
            parts = [_xcode_share(parts.get(key)) for key in ("red", "green", "blue")]
        if isinstance(space, str) and isinstance(parts, list):
            values = f"{' '.join(map(str, parts))} / {alpha}"
            text = f"{space}({values})" if space in _CSS_FUNCTIONS else f"color({space} {values})"
            if written := parse_color(text):
                yield _Found(path, written.notation, written)
            elif "hex" not in node:
                self._skip(path, text, "is not a color")
        numeric = {key: numbers[0] for key, value in node.items() if (numbers := _numbers([value]))}
        numeric = {key: number for key, number in numeric.items() if number != "null" or key not in ("a", "alpha")}
        if lacks_a_channel(list(numeric)) and not ("hex" in node or channel_places(list(numeric))):
            self._skip(path, ", ".join(f"{key} {value}" for key, value in numeric.items()), "lacks a channel")
        for model, places in channel_places(list(numeric)).items() if len(numeric) >= 3 else ():
            yield _Found(path, model, [list(numeric.values())[at] for at in places])

    def _text(self, text: str, path: _Path, expected: str) -> _Found | None:
        is_expected = expected not in ("", "other")
        written = parse_color(text)
        if expected in MODELS and not written and len(numbers := split_numbers(text)) > 1:
            return _Found(path, expected, numbers)
        if not written and parse_name(text):
            is_word = is_wording(*path[-2 : -1 if text.islower() else None]) or "weight" in "".join(path[-1:]).lower()
            if is_word and not takes_color_names(*path[-1:]):
                return None
            is_expected |= not expected and text.islower() and takes_color_names(*path)
        if written := written or (_bare_color(text) if is_expected else None):
            return _Found(path, written.notation, written)
        if _ALIAS.fullmatch(text):
            if expected != "other":
                self._aliases.append((path, text))
        elif text and (is_expected or _MEANT_AS_COLOR.match(text)):
            self._skip(path, text, "cannot be worked out")
        return None

    def note_broken_aliases(self) -> None:
        """An alias is a second name for a color that is taken where it is defined."""
        for path, text in self._aliases:
            target = re.sub(r"\.\$?value$", "", text.strip("{}$#/").replace("/", "."))
            if target not in self._targets:
                self._skip(path, text, "points to a color that is not in the file")

    def _skip(self, path: _Path, text: str, reason: str) -> None:
        self.skipped.add(f"{name}: {text}" if (name := name_from_path(path)) else text, None, reason)


def _bare_color(text: str) -> Written | None:
    return parse_color(f"#{text}") or parse_bare_hex(text, alpha_first=True) or parse_name(text)


def _as_one_value(key: str, child: Any) -> Any:
    """Under "hex" or "name", what stands beside a "value" only spells it another way."""
    if isinstance(child, dict) and isinstance(child.get("value"), str):
        is_name = key.lower() in _NAME_KEYS and not parse_color(child["value"]) and "type" not in child
        return child["value"] if is_name or notation_of(key) else child
    return with_alpha_last(child, key) if isinstance(child, str) else child


def _from_cells(item: list[Any]) -> Any:
    words = [cell for cell in item if isinstance(cell, str) and not _MEANT_AS_COLOR.match(cell)]
    cells = [cell for cell in item if cell not in words[:8]]
    is_named = any(not (word.islower() and parse_name(word)) for word in words if not parse_bare_hex(word))
    is_code = len(cells) == 1 and isinstance(cells[0], str)
    color = cells[0] if is_code else len(cells) == 3 and _numbers(cells) and cells
    return {"name": " ".join(words), "color": color} if is_named and color else item


def _is_name(key: str, text: str) -> bool:
    is_words = not re.match(r"[#@{$]|[\w-]+\(", text) and not parse_bare_hex(text) and not split_numbers(text)
    may_be = is_wording(key) or (is_words and (key in _VALUE_KEYS[:-1] or (text.istitle() and parse_name(text))))
    return bool(may_be) and not notation_of(key) and not parse_color(text)


def _label(node: dict[str, Any]) -> str:
    texts = (value for key, value in node.items() if key.lower() in _NAME_KEYS and isinstance(value, str))
    return next((text for text in texts if not parse_color(text)), "")


def _is_about(key: str, node: dict[str, Any], label: str) -> bool:
    """Whether a key describes its object, and is no color of it."""
    if key.startswith("$") and key != "$value":
        return key in ("$type", "$description", "$extensions", "$themes", "$metadata", "$schema", "$ref")
    if key in ("components", "code"):
        # Beside the color itself, a code is the article's.
        others = (other for other in node if notation_of(other) or other in ("color", "r", "R", "red"))
        return any(others) if key == "code" else "colorSpace" in node or "color-space" in node
    child = node[key]
    is_plain_text = isinstance(child, str) and not parse_color(child)
    return key == "original" if not is_plain_text else child == label or key.lower() in _ABOUT_KEYS


def _xcode_share(value: Any) -> object:
    """Xcode writes a channel as "0.122", "31" or "0x1F"."""
    return int(value, 0) / 255 if re.fullmatch("0x[0-9A-Fa-f]{2}|[1-9][0-9]{0,2}", value := str(value)) else value


def _numbers(items: Any) -> list[str]:
    if not isinstance(items, list) or len(items) > 5 or any(isinstance(item, dict | list) for item in items):
        return []
    texts = ["null" if item is None else str(item) for item in items]
    return texts if all(text in ("null", "nan", "inf") or NUMBER.fullmatch(text) for text in texts) else []


def _agreed(siblings: list[Any], expected: str) -> str:
    """What values side by side show of each other: bare codes and triples are colors if they all are."""
    if expected not in ("", "color") or not siblings:
        return expected
    if all(isinstance(item, str) for item in siblings):
        codes = [item for item in siblings if parse_color(item) or _bare_color(item)]
        is_telling = any(not item.isdecimal() or len(item) == 6 for item in codes)
        return "color" if len(codes) == len(siblings) and is_telling else expected
    if not all(isinstance(item, list) and len(item) in (3, 4) and _numbers(item) for item in siblings):
        return expected
    fours = [item for item in siblings if len(item) == 4 and None not in item]
    are_codes = all(isinstance(value, str) and len(value) in (3, 6, 8) for item in siblings for value in item)
    if are_codes or any(isinstance(value, str) for item in fours for value in item):
        return expected
    if fours and not fourth_is_alpha(fours):
        if not expected:
            return ""
        raise PaletteProblem('has lists of four numbers, which could be RGBA or CMYK. Put each under "rgba" or "cmyk".')
    return "rgb"
