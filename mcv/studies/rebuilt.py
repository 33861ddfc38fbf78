"""The paper's 36 instances, rebuilt from Schneider's public files."""

import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from mcv.files.benchmark_text import Benchmark, benchmark_instance, parse_benchmark
from mcv.files.reading import naming, read_bytes
from mcv.files.text import decode_strictly
from mcv.model.errors import InputError
from mcv.model.instance import Instance
from mcv.model.limits import check_size
from mcv.model.wording import listed

WHERE_TO_GET = (
    "Schneider, Stenger and Goeke's E-VRPTW files are on Mendeley Data as data set h3mrm5dhxw "
    "(https://data.mendeley.com/datasets/h3mrm5dhxw). Their licence is reported as CC BY-NC 3.0, which asks for "
    "credit and rules out commercial use, so mcv does not include them."
)
_FILE_NAME = re.compile(r"r?c?\d{3}(c\d+|_21)\.txt", re.IGNORECASE)


def station_file(small_name: str) -> str:
    """c101C5 takes its stations from c101_21."""
    return small_name.rpartition("C")[0] + "_21"


def rebuild(name: str, small: Benchmark, large: Benchmark) -> Instance:
    """The small file's depot and customers with all stations of the large one, by the paper's rule."""
    return benchmark_instance(replace(small, stations=large.stations), name, "paper")


def files_at(path: str) -> dict[str, bytes]:
    """Schneider's files in a folder or a zip archive, at any depth."""
    if Path(path).is_dir():
        return {each.name: read_bytes(each) for each in Path(path).rglob("*") if _FILE_NAME.fullmatch(each.name)}
    data = read_bytes(path)
    with naming(path):
        return files_in_zip(data)


def files_in_zip(data: bytes, may_nest: bool = True) -> dict[str, bytes]:
    files = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {PurePosixPath(member.filename).name: member for member in archive.infolist()}
            check_size(sum(member.file_size for member in members.values()), "the unpacked archive")
            inner = [member for name, member in members.items() if name.lower().endswith(".zip") and name[0] != "."]
            if may_nest and len(inner) == 1:  # as a repository's "download all" packs an uploaded archive
                files = files_in_zip(archive.read(inner[0]), may_nest=False)
            return files | {
                name: archive.read(member) for name, member in members.items() if _FILE_NAME.fullmatch(name)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged archive makes zipfile and its codecs raise nearly anything
        raise InputError(f"is neither a folder nor a readable zip archive ({type(error).__name__})") from None


def rebuild_all(files: Mapping[str, bytes], paper_names: list[str]) -> list[Instance]:
    """`paper_names` are as the paper prints them, such as C101-5."""
    by_name = {name.lower().removesuffix(".txt"): data for name, data in files.items()}
    small = {name: name.lower().replace("-", "C") for name in paper_names}
    needed = dict.fromkeys(each for name in small.values() for each in (name, station_file(name)))
    if missing := [f"{name}.txt" for name in needed if name.lower() not in by_name]:
        raise InputError(f"Missing {listed(missing, 4)}. {WHERE_TO_GET}")

    def parsed(name: str) -> Benchmark:
        with naming(f"{name}.txt"):
            if not (file := parse_benchmark(decode_strictly(by_name[name.lower()]))):
                raise InputError("is not in Schneider's format")
            return file

    return [rebuild(name, parsed(file), parsed(station_file(file))) for name, file in small.items()]
