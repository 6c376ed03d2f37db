"""XML as a small tree that remembers line numbers. Nothing is fetched and no entity is expanded."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException

from sheetgen import limits
from sheetgen.errors import Place, refusal
from sheetgen.storage.text import decode

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")
# Attributes that belong to XML itself: namespaces, schema locations and the like.
_XML_OWN = re.compile(r"xmlns$|(xmlns|xml|xsi):")
_OWN_ENTITY = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|&(?!(?:amp|lt|gt|quot|apos);|#)(\w+);", re.DOTALL
)


@dataclass
class Element:
    name: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


class _Builder(ContentHandler):
    def __init__(self, file: str, parser: Any) -> None:
        super().__init__()
        self.file = file
        self.parser = parser
        self.count = 0
        self.open = [Element("", {}, Place(file))]

    def startElement(self, name: str, attrs: Any) -> None:
        place = Place(self.file, self.parser.getLineNumber())
        self.count += 1
        if self.count > limits.TABLE_ROWS or len(self.open) > 20:
            raise refusal(
                place, "the XML is past the limit of size or depth", "Check that it is the right file"
            )
        attributes = {key: value.strip() for key, value in attrs.items() if not _XML_OWN.match(key)}
        element = Element(name.rpartition(":")[2], attributes, place)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].text.append(content)


def parse_xml(content: bytes, file: str) -> Element:
    from defusedxml.expatreader import create_parser  # it loads urllib, which only XML files should pay for

    declared = _DECLARED_ENCODING.match(content[:300])
    text = decode(content, Place(file), declared[1].decode() if declared else None)
    text = re.sub(r"\A(\s*)<\?xml[^>]*>", lambda match: "\n" * match[0].count("\n"), text)
    entities = refusal(
        Place(file), "it declares or uses XML entities, which are never expanded", "Write them out"
    )
    if any(match[1] for match in _OWN_ENTITY.finditer(text)):
        raise entities
    # Old Gama files name an external DTD. The parser's default is to leave it unread, which is what we want.
    parser = create_parser(forbid_dtd=False, forbid_entities=True, forbid_external=False)
    builder = _Builder(file, parser)
    parser.setContentHandler(builder)
    try:
        parser.feed(text.encode("utf-8", "replace") or b" ")
        parser.close()
    except SAXParseException as fault:
        place = Place(file, fault.getLineNumber() or 0)
        raise refusal(place, f"this is not well-formed XML ({fault.getMessage()})", "Mend it there") from None
    except (DefusedXmlException, LookupError, ValueError):
        raise entities from None
    return builder.open[0].children[0]
