"""XML of any layout, such as Android's resources. Each element becomes a record for the tree reader."""

import re
from contextlib import suppress
from html.parser import HTMLParser

from quantizer.files.palettes.headings import channel_places, notation_of
from quantizer.files.palettes.names import is_wording

_VALUES = ("color", "colour", "value")
_Fields = dict[str, str]
_Element = tuple[str, _Fields, list["_Element"]]


def records(text: str) -> list[_Fields]:
    parser = _Elements()
    with suppress(AssertionError):  # How older Pythons give up on a broken "<![".
        parser.feed(text)
    return [_record(tag, fields) for tag, fields, _ in parser.found]


class _Elements(HTMLParser):
    """Unlike a strict parser it takes pasted fragments and a bare "&". It expands no entity that the file declares."""

    CDATA_CONTENT_ELEMENTS = ()  # type: ignore[misc]

    def __init__(self) -> None:
        super().__init__()
        self.found: list[_Element] = []
        self._open: list[_Element] = [("", {}, [])]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element: _Element = tag.rpartition(":")[2], {key.rpartition(":")[2]: text or "" for key, text in attrs}, []
        for elements in (self.found, self._open[-1][2], self._open):
            elements.append(element)

    def handle_data(self, data: str) -> None:
        self._open[-1][1].update({"text": data.strip()} if data.strip() else {})

    def handle_endtag(self, tag: str) -> None:
        _, parent, children = self._open.pop() if len(self._open) > 1 else ("", {}, [])
        for tag, fields, _ in children:
            # A single <hex>1f4e5f</hex> says what hex="1f4e5f" says.
            is_field = re.fullmatch(".|red|green|blue|value|colou?r", tag) or notation_of(tag) or is_wording(tag)
            if is_field and list(fields) == ["text"] and [child[0] for child in children[:32]].count(tag) == 1:
                parent[tag] = fields.pop("text")


def _record(tag: str, fields: _Fields) -> _Fields:
    fields = {"name" if key == "key" else key: text for key, text in fields.items()}
    known = {*_VALUES, *(list(fields)[at] for places in channel_places(list(fields)).values() for at in places)}
    record = {key: text for key, text in fields.items() if key in known or notation_of(key) or is_wording(key)}
    if "text" in fields:
        record["label" if any(key in record for key in _VALUES) else "value"] = fields["text"]
    for key in set(_VALUES) & set(record):
        # Android and XAML put alpha first.
        record[key] = re.sub(r"^#(?:(\w)(\w{3})|(\w\w)(\w{6}))$", r"#\2\1\4\3", record[key])
    return record | ({"$type": "color"} if re.search("colou?r", tag) else {})
