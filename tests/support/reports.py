"""Reading a report as a browser would, and simulated runs to write one on."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

from decoder.estimation.metrics import PAPER_TIMING
from speller.simulation.amplifier import Simulation
from speller.simulation.recording import simulate_copy_spelling

KEYS = tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789 ")


def simulated_run(characters=6, sequences=6, **simulation):
    return simulate_copy_spelling(Simulation(**simulation), KEYS, range(0, 5 * characters, 5), sequences, PAPER_TIMING)


def picture_text(address):
    """Every piece of text in a picture. Fails unless it is well-formed SVG."""
    image = ElementTree.fromstring(base64.b64decode(address.removeprefix("data:image/svg+xml;base64,")))
    return [element.text for element in image.iterfind(".//{*}text")]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.pictures, self.headline = [], [], [], ""
        self._pieces = []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]
        if tag == "img":
            self.pictures.append(picture_text(dict(attrs)["src"]))

    def handle_data(self, data):
        if self.lasttag == "h1":
            self.headline += data
        if self.lasttag != "style":
            self._pieces.append(data)
