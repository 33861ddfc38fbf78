"""What charger lists call their columns, and how they say that a charger cannot be used."""

import re
import unicodedata
from collections.abc import Sequence

from mcv.files.tables.columns import rules_of, simplify
from mcv.files.tables.grid import Cell
from mcv.model.fields import declared
from mcv.model.instance import Station

Sources = dict[str, list[int]]  # for each field, its columns


def _spelt(field: str) -> str:
    return "|".join(declared(Station)[field].spellings.replace("/", " ").split())


# Headers of a status that is yes or no.
_IF_WORKING = "(is)?(active|operational|working)|aktiv|actif|activo|[ie]nservice|inbetrieb"
_IF_DEAD = "outof(service|order)|horsservice|ausserbetrieb|defekt"
# Patterns for headers as `plain_header` leaves them. The first pattern that matches any column wins.
_HEADERS = {
    "id": (
        "id|requestid|bookingid|stationid|kennung",
        "ladeeinrichtungsid|idstationitinerance|codinstalacion|chargerid|siteid",
        "(booking|order)(ref|reference|no|number)|orderid|jobid|buchungsnummer|auftragsnummer",
        "request|booking|station|nr|no|number|nummer|ref|reference|auftrag|buchung",
        "chargedeviceid|idstationlocal|idstation",
    ),
    "lat": (_spelt("lat"), "(consolidated|addressinfo|gps|y)lat(itude)?"),
    "lon": (
        _spelt("lon"),
        "(consolidated|addressinfo|gps|x)(lon|lng|long|longitude)",
    ),
    "x": (_spelt("x"), "pointx"),
    "y": (_spelt("y"), "pointy"),
    "place": (
        "coordonnees(xy|geographiques)?|coordinates?|coords|koordinaten|coordenadas|latlo?ng?|lo?ng?lat|gps.*",
        "geopoint(2d)?|geo(location|position)|wkt|geometry|(the)?geom|latitudelongitude|longitudelatitude|map(s?link)?",
        "location|position|place|standort",
    ),
    "power_kw": (
        _spelt("power_kw") + "|(ac|dc)(power|(lade)?leistung)|(power|(lade)?leistung)(ac|dc)",
        r"p\d|(nennleistungstecker|steckerleistung)\d*|connector\d*ratedoutput|ev\w+poweroutput|socket\w+output"
        r"|(connections?|connector|plug)\d*power|power\d+",
        "puissance(nominale|max|maximale)?|puissmax|potencia(maxima)?|potenza|vermogen|powermax|max|(max)?output",
    ),
    # A whole unit's rating is shared among its plugs, so it counts only where no plug's power is given.
    "unit_kw": ("anschlussleistung|nennleistung(ladeeinrichtung)?|chargingstationoutput",),
    "level": (r"evlevel[12]evsenum|evdcfast(count|num)|chargertype|(connection\d*)?level",),
    "status": (
        "(chargedevice|betriebs|operational|station|charger)?status(code|type|typeid|typetitle)?"
        "|statut(dupointdecharge)?|etat(pdc)?|estado"
        f"|{_IF_WORKING}|{_IF_DEAD}",
    ),
    "price_per_kwh": (
        "priceper|pricea|preispro|preisje|costper|prixdu|prixpar|kwhprice|arbeitspreis",
        _spelt("price_per_kwh") + "|prix|precio|evpricing|pricing|tarif|tarification|paymentrequireddetails|usagecost",
    ),
    "bays": (
        "bays|(numberof|noof|charging)(bays|points|stalls)|stalls|chargepoints|(anzahl)?ladepunkte|nbrepdc"
        "|nombrepointderecharge",
    ),
    "class_counts": (r"evlevel[12]evsenum|evdcfast(count|num)",),
    "hours": (
        "(opening|open|access|business)?hours|openingtimes?|oe?ffnungszeiten|horaires?|horario|accessdaystime|access24hours",
    ),
    "open_days": ("oe?ffnungszeitenwochentage",),
    "open_times": ("oe?ffnungszeitentageszeiten",),
    "weekday_ends": (r"access\w+day(from|to)",),
    "fuel": ("fueltypecode",),
    "deleted": ("datedeleted",),
    "access": ("accesscode|access|usagetype",),
    "name": (
        "name|stationname|sitename|chargername|nomstation|nstation|nombre(instalacion)?|nom|customer|kunde"
        "|(location|addressinfo)?title",
        "anzeigename|standortbezeichnung|site",
    ),
    "note": (
        "notes?|notiz|comments?|bemerkung|betreiber|operator|nomoperateur|nombreoperador|operador|evnetwork"
        "|devicecontrollername|phone|telefon",
    ),
}
_STREET = (
    "buildingnumber",
    "(street|addressinfo)?address(line1)?|adresse(station)?|anschrift|adstation|direccion|strasse|thoroughfare|addrstreet",
    "street",
    "hausnummer|hausnr|(addr)?housenumber",
)
_TOWN = (
    "(addr|addressinfo)?postcode|postleitzahl(ort)?|plz|zip|codigopostal",
    "(addr|addressinfo)?(town|city)|ort|municipio",
)
_UNITS = "kwh|mwh|wh|kw|mw|w|km|miles|mi|m|min|h|s"
_DEAD = (
    r"\b(not|non|no|nicht|pas).?(in service|in betrieb|en.service|operati|working|available|verfugbar|disponible"
    "|a[ck]ti[vf]|open|live|online)|out of (service|order|use)|unavailable|^down|en panne|en travaux|gesperrt"
    "|inoperativ|ina[ck]ti[vf]|des?a[ck]tiv|disabled"
    "|removed|decommission|closed|offline|broken|^fault|maintenance|disused|dead|retired|defe[ck]t|wartung"
    "|auss?er betrieb|stillgelegt|storung|hors.service|supprime|ferme|indisponible"
    "|fuera de servicio|averiad|mantenimiento|de baja|^t$"
)
_PLANNED = (
    "planned|not yet|proposed|construction|(coming|opening) soon|geplant|planung|im bau|en test|en projet"
    "|prevu|en cours de mise|planificad|previst|construccion|^p$"
)
_WORKING = (
    "in service|operational|available|in use|active|live|open|online|working|occupied|charging|^(ok|up)$"
    "|in betrieb|aktiv|en.service|disponible|occupe|operativ|en servicio|activ[oa]|^e$"
)
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "si"),
    ("no", "n", "false", "0", "nein", "falsch", "non"),
)


def folded(cell: Cell, most: int = 200) -> str:
    text = unicodedata.normalize("NFKD", str("" if cell is None else cell)[:most].casefold())
    return "".join(letter for letter in text if not unicodedata.combining(letter)).strip()


def plain_header(header: Cell) -> tuple[str, str]:
    """A header without case, accents, punctuation or brackets, and its unit if it states one."""
    text = re.sub(r"(?<![a-z])k[ _-]w(?=h?(?![a-z]))", "kw", folded(header))  # "k W" is not watts
    bracketed = re.search(rf"[(\[][^)\]]*?\b({_UNITS})\b", text)
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", " ", text)))
    if found := re.fullmatch(rf"(.+?)(?: in| en)? ({_UNITS})", words) or re.fullmatch(r"(.+)(kw)", words):
        return found[1].replace(" ", ""), found[2]
    return words.replace(" ", ""), bracketed[1] if bracketed else ""


def guess_sources(header: Sequence[Cell]) -> Sources:
    names = [plain_header(cell)[0] for cell in header]

    def matching(pattern: str) -> list[int]:
        return [at for at, name in enumerate(names) if name and re.fullmatch(pattern, name)]

    sources = {field: next(filter(None, map(matching, patterns)), []) for field, patterns in _HEADERS.items()}
    sources["address"] = [at for pattern in (*_STREET, *_TOWN) for at in matching(pattern)[:1]]
    for field in "name", "place", "price_per_kwh", "bays", "hours":
        sources[field] = sources[field][:1]
    for rule in rules_of("stations"):
        simple = [simplify(cell)[0] for cell in header]
        groups = (
            [at for at, name in enumerate(simple) if name in group.split()] for group in rule.spellings.split("/")
        )
        sources[rule.field] = sources.get(rule.field) or next(filter(None, groups), [])[:1]
    if "amenity" in names and not sources["bays"]:  # OpenStreetMap
        sources["bays"] = matching("capacity")[:1]
    if not sources["power_kw"] and not sources["unit_kw"]:
        in_kw = (at for at, cell in enumerate(header) if plain_header(cell)[1] == "kw")
        sources["power_kw"] = [at for at in in_kw if not re.search("price|cost|tarif|preis|prix|per$", names[at])]
    return sources


def plug_statuses(header: Sequence[Cell]) -> dict[int, int]:
    """For each plug's power column, the column with that plug's own status."""
    position = {plain_header(cell)[0]: at for at, cell in enumerate(header)}
    plugs = ((at, re.match(r"connect(or|ion)\d+", name)) for name, at in position.items())
    return {at: position[plug[0] + "status"] for at, plug in plugs if plug and plug[0] + "status" in position}


def is_town(header: Cell) -> bool:
    return bool(re.fullmatch("|".join(_TOWN), plain_header(header)[0]))


def condition(status: Cell, header: Cell = "") -> str:
    """One of "dead", "planned", "working" and "unclear"."""
    text, name = folded(status).replace("_", " "), plain_header(header)[0]
    if name == "statustypeid":  # Open Charge Map's numbers
        dead = dict.fromkeys(("30", "100", "200", "210"), "dead")
        return (dead | {"150": "planned"}).get(text.removesuffix(".0"), "working")
    if text in _YES + _NO and re.fullmatch(f"{_IF_WORKING}|{_IF_DEAD}", name):
        return "working" if (text in _YES) == bool(re.fullmatch(_IF_WORKING, name)) else "dead"
    if "not in use" in text:  # idle, or given up
        return "unclear"
    for state, pattern in ("planned", _PLANNED), ("dead", _DEAD), ("working", _WORKING):
        if re.search(pattern, text):
            return state
    return "unclear" if text else "working"
