"""Where the DAGs, the plugin, the stylesheets and the SQL are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries them inside the package; a checkout keeps them at its top.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
XSLT = ROOT / "include" / "xslt"
SQL = ROOT / "include" / "sql"
