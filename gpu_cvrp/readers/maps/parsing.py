"""The ways in which an address, as someone typed it, can be read. The map decides among them."""

import itertools
import re
from collections.abc import Iterator
from string import ascii_lowercase
from typing import NamedTuple

from .spelling import HouseNumber, folded, house_number_in, key_of_name, key_of_postcode

_UNIT = (
    "apt|apartment|flat|unit|suite|ste|room|floors?|fl|level|stairs?|staircase|entrance|door|as|asunto|"
    "krs|kerros|rappu|porras|lgh|van|vaning|tr|bst|og|stock|etage|whg|wohnung|top|piso|piano|appt|bus|"
    "code|ovikoodi|portkod"
)
_SIDE = r"(?:-?\d{1,4}(?:-\d+)?[a-z]?|[a-z]\d{0,3})"
_WITHIN_A_HOUSE = re.compile(
    rf"\b\d{{1,2}}(?:st|nd|rd|th|e|eme|er|\.|:e)\s*(?:{_UNIT})\b\.?|\b(?:{_UNIT})\b\.?\s*{_SIDE}\b"
    rf"|\b\d{{1,2}}\s*(?:krs|kerros|og|tr)\b\.?"
    r"|\b(?:ground floor|katutaso|sisapiha|eg|hinterhaus)\b"
)
"""A flat, a floor, a staircase or a door code."""
_NUMBERED_FLAT = re.compile(rf"(\d.*?)#\s*{_SIDE}\b")
"""The sign # names a flat only once the house has its number."""
_POSTCODE = re.compile(
    r"\b(?:[a-z]{1,2}-)?(\d{4} ?[a-z]{2}(?= [a-z]{3})|\d{2}-\d{3}"
    r"|\d{3} \d{2}(?= [a-z]{3})|\d{4,6})(?:-\d{4})?\b"
    r"|\b([a-z]{1,2}\d[a-z\d]? \d[a-z]{2})\b"
)
_NUMBER = re.compile(
    r"(?:\b(?:no|nr|nro)\.? ?)?(?<![\d-])\d{1,6}(?: ?[-\u2013] ?\d{1,6})?"
    r"(?: ?(?:bis|ter|[a-z])(?![a-z.]))?(?![a-z\d])"
)
_AFTER_A_NUMBER = re.compile(r"^(?:[\s/.-]*(?:[a-z]?\d+[a-z]?|[a-z])(?![a-z]))*")
COUNTRIES = {
    "finland", "suomi", "sweden", "sverige", "norway", "norge", "denmark", "danmark", "germany",
    "deutschland", "austria", "france", "switzerland", "netherlands", "nederland", "belgium",
    "spain", "espana", "italy", "italia", "poland", "polska", "uk", "usa",
}  # fmt: skip
WORDS = {
    "st": "street saint", "rd": "road", "ave": "avenue", "av": "avenue avenida", "ln": "lane",
    "blvd": "boulevard", "bd": "boulevard", "dr": "drive doktor", "sq": "square", "ct": "court",
    "pl": "place platz plaza", "r": "rue rua", "ul": "ulica", "n": "north norra",
    "s": "south sodra",
    "e": "east etelainen", "w": "west", "pohj": "pohjoinen pohjois", "p": "pohjoinen pieni pohjois",
    "et": "etelainen etela", "etel": "etelainen etela", "it": "itainen", "lant": "lantinen",
}  # fmt: skip
ENDINGS = {
    "str": "strasse straat", "k": "katu kuja", "kj": "kuja", "t": "tie tori",
    "g": "gatan gasse gade",
    "v": "vagen vej veien", "pl": "platz platsen", "ln": "laan", "esp": "esplanadi esplanaden",
    "espl": "esplanadi esplanaden",
}  # fmt: skip
"""What a short word may stand for, and a short ending of the last word. These are model-written."""
LONGEST_TEXT, MOST_FORMS, MOST_PARTS = 300, 24, 8


class Address(NamedTuple):
    """The text may hold everything. A sheet may give the postcode and the town apart."""

    text: str
    postcode: str = ""
    town: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.text, f"{self.postcode} {self.town}".strip())))


class Reading(NamedTuple):
    street: str
    number: HouseNumber | None
    postcode: str
    towns: list[str]  # the keys of what follows the street, of which one should name its town
    hints: list[str]  # those of what comes before it, which may as well name a firm
    run_on: str = ""  # the key of words right behind the street, which must name its town


def readings_of(address: Address) -> list[Reading]:
    """The readings, with the likeliest first. Only an address with no number is read with none."""
    text, postcode = _without_asides(address.text), key_of_postcode(address.postcode)
    if codes := [
        one
        for one in _POSTCODE.finditer(text)
        if _NUMBER.search(text[: one.start()] + "," + text[one.end() :])
    ]:
        last = codes[-1] if codes[-1].start() or "," in text else None
        if last and not (postcode and key_of_postcode(last[1] or last[2]) != postcode):
            text, postcode = (
                f"{text[: last.start()]},{text[last.end() :]}",
                key_of_postcode(last[1] or last[2]),
            )
    parts = [part.strip() for part in re.split("[,;]", text) if key_of_name(part)][:MOST_PARTS]
    found = []
    for at in range(len(parts)):
        for street, number, rest, run_on in _streets_in(parts, at):
            towns = _names([rest, *parts[at + 1 :], address.town])
            found.append(
                Reading(street, number, postcode, towns, _names(parts[:at]), key_of_name(run_on))
            )
    return sorted(found, key=lambda reading: reading.number is None)


def _without_asides(typed: str) -> str:
    """The folded text, with a comma in place of brackets and of whatever lies within the house."""
    text = " ".join(folded(typed[:LONGEST_TEXT]).replace("\n", ",").split())
    # In "4B12", a flat follows the house's letter.
    text = re.sub(r"(?<=\d[a-z])(?=\d)", " ", text)
    text = _NUMBERED_FLAT.sub(r"\1,", _WITHIN_A_HOUSE.sub(",", text))
    return re.sub(r"\(.*?\)", ",", text).replace("#", " ")


def _names(parts: list[str]) -> list[str]:
    keys = (key_of_name(part) for part in parts if not re.search(r"\d", part))
    return [key for key in keys if len(key) > 2 and key not in COUNTRIES]


def _streets_in(parts: list[str], at: int) -> Iterator[tuple[str, HouseNumber | None, str, str]]:
    """Each street that a part may name, with its number, what follows, and any run-on words."""
    part = parts[at]
    for found in _NUMBER.finditer(part):
        before, after = part[: found.start()].strip(), part[found.end() :]
        if re.search(r"[^\W\d]{2}", before):
            yield before, house_number_in(found[0]), _AFTER_A_NUMBER.sub("", after), ""
        elif not before:
            # In "5 E Street", the letter may be the street's.
            for number in dict.fromkeys((found[0], found[0].rstrip(ascii_lowercase))):
                words = part[len(number) :].split()
                for length in range(len(words), 0, -1):
                    yield (
                        " ".join(words[:length]),
                        house_number_in(number),
                        "",
                        " ".join(words[length:]),
                    )
    if re.search(r"[^\W\d]{3}", part):
        beside = (*parts[at + 1 : at + 2], *parts[max(at - 1, 0) : at])
        numbers = [
            one
            for one in beside
            if _NUMBER.match(one) and not _AFTER_A_NUMBER.sub("", one).strip(" .")
        ]
        yield part, house_number_in(numbers[0]) if numbers else None, "", ""


def forms_of(street: str) -> list[str]:
    """The keys that a street's name may have once its abbreviations are written out."""
    words = re.findall(r"[^\W_]+", street)
    choices = [[word, *WORDS.get(word, "").split()] for word in words]
    for short, endings in ENDINGS.items() if words else ():
        if words[-1].endswith(short):
            choices[-1] += [words[-1][: -len(short)] + ending for ending in endings.split()]
    forms = ["".join(own) for own in itertools.islice(itertools.product(*choices), MOST_FORMS)]
    # Without a keyboard for them, people write ä as ae.
    return list(dict.fromkeys([*forms, *(re.sub("([aou])e", r"\1", form) for form in forms)]))


def pattern_of(street: str) -> str | None:
    """A pattern for GLOB, in which each word that ends in a full stop may go on."""
    pattern = "".join(
        word + "*" * bool(stop) for word, stop in re.findall(r"([^\W_]+)(\.?)", street)
    )
    return pattern if "*" in pattern and len(pattern.replace("*", "")) >= 5 else None
