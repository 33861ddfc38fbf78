"""The paper's 36 instances, rebuilt from Schneider's public files."""

from dataclasses import replace

from mcv.files.benchmark_text import Benchmark, benchmark_instance
from mcv.instance import Instance


def station_file(small_name: str) -> str:
    """c101C5 takes its stations from c101_21."""
    return small_name.rpartition("C")[0] + "_21"


def rebuild(name: str, small: Benchmark, large: Benchmark) -> Instance:
    """The small file's depot and customers with all stations of the large one, by the paper's rule."""
    return benchmark_instance(replace(small, stations=large.stations), name, "paper")
