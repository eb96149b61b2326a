"""Each dialect's data dictionaries: the default's two files, changed as a third file says.

In such a file an element takes the place of the one with its MsgType, name or number. With `add="Y"` its members join
those that are there, and with `version` it holds for one FIX version only.
"""

from functools import cache
from typing import Final
from xml.etree.ElementTree import Element, fromstring, indent, tostring

from gateway.fix.protocol import FIX42, FIX44, Dictionary
from gateway.settings import SHIPPED_DIR

FILE_NAMES: Final = {FIX42: "FIX42.xml", FIX44: "FIX44.xml"}

_FOLDER: Final = SHIPPED_DIR / "dictionaries"
_KEYS: Final = {"messages": "msgtype", "components": "name", "fields": "number"}


@cache
def dictionary(dialect: str, version: str) -> Dictionary:
    return Dictionary.from_xml(dictionary_xml(dialect, version))


def dictionary_xml(dialect: str, version: str) -> bytes:
    """In QuickFIX's format."""
    xml, changes = (_FOLDER / FILE_NAMES[version]).read_bytes(), _FOLDER / "dialects" / f"{dialect}.xml"
    if not changes.exists():
        return xml
    root = fromstring(xml)
    for changed in fromstring(changes.read_bytes()):
        (section,) = root.iterfind(changed.tag)
        for element in changed:
            if version.endswith(element.attrib.pop("version", "")):
                _change(section, element, _KEYS[changed.tag])
    indent(root)
    title = f"<!-- Spreadpit's {dialect} dialect of {version}. The exchange validates against this. -->"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{title}\n{tostring(root, "unicode")}\n'.encode()


def _change(section: Element, element: Element, key: str) -> None:
    adds = element.attrib.pop("add", "N") == "Y"
    present = next((each for each in section if each.get(key) == element.get(key)), None)
    if present is None:
        section.append(element)
    else:
        present[:] = [*present, *element] if adds else list(element)
