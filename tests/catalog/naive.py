"""Literal readers, one for each real file, on the standard library alone.

Each yields (time, latitude, longitude, depth, magnitude) for every event.
"""

import csv
import datetime
import math
import re
from xml.dom import minidom


def instant(year, month, day, hour, minute, second=0):
    fields = map(int, (year, month, day, hour, minute))
    start = datetime.datetime(*fields, tzinfo=datetime.UTC)
    return start + datetime.timedelta(seconds=float(second))


def iso(text):
    if text.endswith("Z") and ":60" not in text:
        return datetime.datetime.fromisoformat(text)
    return instant(*re.findall(r"[\d.]+", text))


def data_lines(text):
    return [line for line in text.split("\n") if line.strip() and line[0] != "#"]


def with_header(*names):
    def read(text):
        for row in csv.DictReader(data_lines(text)):
            yield iso(row[names[0]]), *(float(row[name]) for name in names[1:])

    return read


def by_position(separator, *positions):
    def read(text):
        for line in data_lines(text):
            time, *numbers = (line.split(separator)[i] for i in positions)
            yield iso(time), *map(float, numbers)

    return read


def hmtk(text):
    for line in data_lines(text)[1:]:
        _, *time, longitude, latitude, depth, magnitude = line.split(",")
        yield instant(*time), *map(float, (latitude, longitude, depth, magnitude))


def zmap(text):
    for line in data_lines(text):
        lon, lat, year, month, day, magnitude, depth, *clock = map(float, line.split())
        yield instant(year, month, day, *clock), lat, lon, depth, magnitude


def scedc(text):
    for line in data_lines(text):
        magnitude = math.nan if line[29:35] == "0.00 n" else float(line[29:33])
        yield iso(line[:22]), *map(float, line[36:61].split()), magnitude


def scsn(text):
    for line in data_lines(text):
        latitude = int(line[24:27]) + float(line[28:33]) / 60
        longitude = int(line[33:37]) - float(line[38:43]) / 60
        yield (
            iso(line[:23]),
            latitude,
            longitude,
            float(line[53:59]),
            float(line[46:49]),
        )


def quakeml(text):
    def value(node, *tags):
        for tag in tags:
            node = node.getElementsByTagName(tag)[0]
        return node.firstChild.data.strip()

    def preferred(event, tag):
        for node in event.getElementsByTagName(tag):
            if node.getAttribute("publicID") == value(
                event, f"preferred{tag.title()}ID"
            ):
                return node

    for event in minidom.parseString(text).getElementsByTagName("event"):
        origin, magnitude = preferred(event, "origin"), preferred(event, "magnitude")
        yield (
            iso(value(origin, "time", "value")),
            float(value(origin, "latitude", "value")),
            float(value(origin, "longitude", "value")),
            float(value(origin, "depth", "value")) / 1000,
            float(value(magnitude, "mag", "value")) if magnitude else math.nan,
        )
