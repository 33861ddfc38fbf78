"""The folder in which mcv keeps what it stores."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home_folder() -> Path:
    return Path(os.environ.get("MCV_HOME") or user_data_path("mcv", appauthor=False))
