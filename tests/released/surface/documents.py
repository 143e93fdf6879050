"""The keys of JSON, the columns of CSV and the elements of XML, as facts."""

import csv
import json
from xml.etree import ElementTree

# The keys of these are the user's or the data's, not the format's.
_KEYED_BY_DATA = {"subjects", "subject_kappas", "times_selected"}
_TYPE_NAMES = {bool: "true or false", int: "number", float: "number", str: "text"}


def describe_document(subject, text, suffix, fixed_columns=None):
    """Only the first ``fixed_columns`` of a CSV keep their place; by default, all do."""
    yield f"{subject}: written"
    if suffix == ".json":
        yield from _describe_json(f"{subject} ", json.loads(text))
    elif suffix == ".xml":
        yield from _describe_xml(f"{subject} ", ElementTree.fromstring(text))
    elif suffix == ".csv":
        header = next(csv.reader(line for line in text.splitlines() if not line.startswith("#")))
        for place, name in enumerate(header, start=1):
            is_fixed = fixed_columns is None or place <= fixed_columns
            yield f"{subject} {name}: column{f' {place}' if is_fixed else ''}"


def describe_files(subject, folder):
    for path in sorted(folder.iterdir()):
        if path.is_file() and not path.name.startswith("."):
            text = path.read_text(errors="replace")
            yield from describe_document(f"{subject} > {path.name}", text, path.suffix)


def _describe_json(path, value):
    key = path.rpartition(".")[2]
    if isinstance(value, dict):
        for name, inner in value.items():
            inner_path = f"{path}.{'*' if key in _KEYED_BY_DATA else name}"
            yield f"{inner_path}: key"
            yield from _describe_json(inner_path, inner)
    elif isinstance(value, list):
        yield f"{path}: list"
        for inner in value:
            yield from _describe_json(f"{path}[]", inner)
    elif key == "format":
        yield f"{path}: is {value}"
    elif value is not None:
        yield f"{path}: {_TYPE_NAMES[type(value)]}"


def _describe_xml(path, element):
    path = f"{path}/{element.tag}"
    yield f"{path}: element"
    yield from (f"{path}/@{name}: attribute" for name in element.attrib)
    for child in element:
        yield from _describe_xml(path, child)
