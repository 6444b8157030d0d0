"""Write a report by the command line, and read its page as a person would."""

import base64
import copy
import dataclasses
import re
from html.parser import HTMLParser
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder

import numpy as np

from recon.engine.run_file import load_run, save_run
from tests.support import recon_here, table_of


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.builder = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, dict(attributes))
        if tag == "img":
            self.builder.end(tag)

    def handle_endtag(self, tag):
        self.builder.end(tag)

    def handle_data(self, data):
        self.builder.data(data)


class Report(NamedTuple):
    page: Element
    stdout: str
    stderr: str

    @property
    def chapters(self):
        return self.page.findall("article")


def report(folder, *words):
    """Run `recon report`, and return its page and what it printed."""
    done = recon_here("report", *words, "--out", folder / "report.html")
    source, tree = (folder / "report.html").read_text(encoding="utf-8"), _Tree()
    tree.feed(source[source.index("<main>") : source.index("</main>") + len("</main>")])
    return Report(tree.builder.close(), done.stdout, done.stderr)


def text(element):
    return " ".join("".join(element.itertext()).split())


def part(element, name):
    """Return the first element of a class, or an empty one."""
    having = (one for one in element.iter() if name in one.get("class", "").split())
    return next(having, Element("none"))


def facts(element):
    """Return the labels and texts of all definition lists."""
    return [(text(one[0]), text(one[1])) for one in element.iterfind(".//dl/div")]


def table(element):
    """Return each row of a table as the texts of its cells, by their headings."""
    headings = [text(cell) for cell in element.iterfind(".//thead/tr/th")]
    rows = element.iterfind(".//tbody/tr")
    return [dict(zip(headings, map(text, row), strict=True)) for row in rows]


def download(chapter):
    """Return the rows behind a chapter's link to its designs."""
    address = part(chapter, "button").get("href", ",")
    return table_of(base64.b64decode(address.partition(",")[2]).decode("utf-8-sig"))


def amount(words):
    """Return the first number in some words. A percentage becomes a fraction."""
    digits, percent = re.search(r"(\d[\d,]*\.?\d*(?:e-\d+)?)(%?)", words).groups()
    return float(digits.replace(",", "") + "e-2" * bool(percent))


def stored(source, target, settings=(), keep=lambda row: True):
    """Copy a run with other values in its job, and with only some designs of its front."""
    data = load_run(source)
    job = copy.deepcopy(data.job)
    for key, value in dict(settings).items():
        *sections, name = key.split(".")
        section = job
        for one in sections:
            section = section.setdefault(one, {})
        section[name] = value
    front = data.front.take(np.flatnonzero([keep(row) for row in data.front.rows]))
    save_run(target, dataclasses.replace(data, job=job, front=front))
    return target
