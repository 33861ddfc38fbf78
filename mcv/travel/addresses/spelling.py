"""The ways in which people write one name: without accents, hyphens or spaces, and abbreviated."""

import itertools
import re
import unicodedata

_LETTERS = str.maketrans({"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ı": "i", "'": "", "’": ""})
_MOST_SPELLINGS = 48


def _table(text: str) -> dict[str, list[str]]:
    return {word: shorts.split("/") for word, _, shorts in (entry.partition("=") for entry in text.split())}


# As `folded` leaves them, so that avenue is avenu. An empty short form is a word that people drop.
_WORDS = _table(
    "sankt=st saint=st sainte=ste st=sankt/saint doktor=dr doctor=dr docteur=dr dr=doktor professor=prof "
    "prof=professor burgermeister=bgm von=v an=a der=d dem=d den=d am=a grosse=gr grosser=gr kleine=kl kleiner=kl "
    "street=st/str road=rd avenu=ave/av lane=ln drive=dr court=ct place=pl square=sq crescent=cres close=cl "
    "terrace=ter/terr gardens=gdns highway=hwy parkway=pkwy mount=mt north=n south=s east=e west=w the= "
    "boulevard=bd/blvd/boul/bld ru=r chemin=ch/chem impasse=imp route=rte quai=q faubourg=fg/fbg passage=pass "
    "promenade=prom general=gal/gen marechal=mal de= du= des= la= "
    "calle=c/cl avenida=av/avda plaza=pl/pza paseo=p via=v viale=vle piazza=pza/pzza corso=cso ulica=ul "
    "pohjoinen=pohj etelainen=et itainen=it lantinen=lant norra=n sodra=s ostra=o vastra=v"
)
_ENDINGS = _table(
    "strasse=str platz=pl gasse=g weg=w allee=al/all chaussee=ch graben=gr straat=str laan=ln plein=pl "
    "katu=k tie=t kuja=kj polku=p ranta=r aukio=auk gatan=g/gata vagen=v/vag granden=gr gade=g vej=v veien=vn/v"
)
_ENDING = re.compile(f"(.*?)({'|'.join(_ENDINGS)})")


def folded(text: str) -> str:
    """Jülicher, Juelicher and Julicher all become julicher."""
    text = text.casefold()
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.sub(r"(?<=[aou])e+", "", text.translate(_LETTERS))


def words_of(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", folded(text))


def name_key(name: str) -> str:
    return "".join(words_of(name))


def spellings(name: str) -> list[str]:
    """The name's key, and then the keys of its abbreviations."""
    choices = []
    for word in words_of(name):
        forms = [word, *_WORDS.get(word, ())]
        if found := _ENDING.fullmatch(word):
            forms += [found[1] + short for short in _ENDINGS[found[2]]]
        elif word.endswith("str"):
            forms.append(f"{word}asse")
        choices.append(forms)
    keys = ("".join(words) for words in itertools.islice(itertools.product(*choices), _MOST_SPELLINGS))
    return [key for key in dict.fromkeys(keys) if key]


def address_key(text: str) -> str:
    """The same for two writings of an address that differ only in case, accents, punctuation or Straße and Str."""
    joined = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words_of(text)))
    return joined.replace("strasse", "str")
