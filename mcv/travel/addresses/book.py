"""A city's address book: from a written address to its place, with any doubt and any rivals."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from mcv.model.addresses import AddressNotFoundError, Match, OtherTownError
from mcv.model.wording import listed
from mcv.travel.addresses import entries
from mcv.travel.addresses.houses import km_between, place_on, stretches
from mcv.travel.addresses.localities import Localities, Locality
from mcv.travel.addresses.parsing import StreetNames, Written, parse
from mcv.travel.addresses.spelling import name_key

_QUALITIES = ("house", "neighbour", "street")
_MOST_RIVALS, _SAME_PLACE_KM = 5, 0.1


class AddressBook:
    def __init__(self, contents: entries.Contents) -> None:
        by_name = defaultdict(list)
        for entry in contents.entries:
            by_name[entry.street].append(entry)
        self._streets: dict[str, list[entries.Entry]] = defaultdict(list)
        names: dict[str, list[str]] = defaultdict(list)
        for name, found in by_name.items():
            key = name_key(name).replace("strasse", "str")
            self._streets[key] += found
            names[key] += [name, *contents.other_names.get(name, ())]
        self._names, self._localities = StreetNames(names), Localities(contents)

    @classmethod
    def load(cls, folder: Path) -> "AddressBook":
        return cls(entries.load(folder))

    def find(self, text: str) -> Match:
        shown = text if len(text) <= 80 else f"{text[:80]}…"
        if not (written := parse(text, self._names, self._localities.names)):
            raise AddressNotFoundError(f"the map has no street like that of {shown}")
        locality = self._localities.named_by(written)
        found = [
            place_on(stretch, written.number)
            for street in written.streets
            for stretch in stretches(self._localities.within(self._streets[street], locality))
        ]
        if not found:
            street = self._streets[written.streets[0]]
            towns = listed(sorted({entry.town for entry in street} - {""}), 4) or "one place"
            cause = f"the map has {street[0].street} only in {towns}"
            cause += f", and does not know {_quoted(locality.unknown)}" if locality.unknown else ""
            raise OtherTownError(f"{shown} seems to be in another town or postcode: {cause}")
        in_postcode = [each for each in found if not self._localities.doubts_postcode(each[1], locality)]
        (best, entry), *rest = sorted(
            in_postcode or found, key=lambda each: (_QUALITIES.index(each[0].quality), bool(each[0].doubt))
        )
        # A street with no numbers may have this house too, where one with other numbers is less likely to.
        is_settled = best.quality == "house" and not written.typos
        rivals = [
            match
            for match, other in rest
            if km_between(match.spot, best.spot) > _SAME_PLACE_KM
            and not (is_settled and match.quality != "house" and other.town == entry.town and other.number)
        ]
        doubts = self._doubts(written, locality, entry)
        doubts += [f"The map has {len(rivals) + 1} places that it could mean."] if rivals else []
        doubts += [best.doubt] if best.doubt else []
        return replace(best, doubt=" ".join(doubts) or None, others=(*best.others, *rivals)[:_MOST_RIVALS])

    def _doubts(self, written: Written, locality: Locality, entry: entries.Entry) -> list[str]:
        doubts = []
        if written.typos:
            doubts.append(f"The street is spelt {entry.street} on the map.")
        if self._localities.is_misspelt(written, locality):
            doubts.append("The town is spelt otherwise on the map.")
        if locality.unknown:
            doubts.append(f"The map does not know {_quoted(locality.unknown)}.")
        if self._localities.doubts_postcode(entry, locality):
            doubts.append(f"The map does not have the postcode {locality.postcode} here.")
        if locality.names and not entry.town_is_sure:
            doubts.append("The map does not say which town this street is in.")
        return doubts


def _quoted(words: list[str]) -> str:
    return f"“{' '.join(words)[:60].title()}”"
