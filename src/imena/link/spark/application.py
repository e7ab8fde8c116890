"""What spark-submit runs: application.py MODULE FUNCTION FOLDER."""

import importlib
import sys
from pathlib import Path

from imena.link.spark.driver import drive

if __name__ == "__main__":
    module, function, folder = sys.argv[1:]
    sys.exit(drive(getattr(importlib.import_module(module), function), Path(folder)))
