"""The folder, the secrets and the environment of the Airflow that `imena up` starts."""

import base64
import configparser
import json
import os
import secrets
import shlex
import sysconfig
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from imena.errors import ImenaError
from imena.files import replacing
from imena.home import Home
from imena.orchestration.processes import LOOPBACK
from imena.resources import ROOT

# In bytes: Fernet takes exactly 32, and tokens are signed with SHA-512.
_KEY_SIZES = {
    "AIRFLOW__CORE__FERNET_KEY": 32,
    "AIRFLOW__API_AUTH__JWT_SECRET": 64,
    "AIRFLOW__API__SECRET_KEY": 64,
}
_USERS = "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS"


class AirflowFolder:
    def __init__(self, home: Home) -> None:
        self._home = home
        self.path = home.path / "airflow"
        self.logs = self.path / "logs"
        self.shell_file = self.path / "env.sh"
        self.passwords_file = self.path / "passwords.json"
        self.path.mkdir(mode=0o700, exist_ok=True)

    def variables(self, database_url: str, port: int) -> dict[str, str]:
        """What Airflow needs beyond airflow.cfg."""
        address = f"http://{LOOPBACK}:{port}"
        return _lasting_secrets(self.path / "secrets.json", _KEY_SIZES, _key) | {
            "IMENA_HOME": str(self._home.path),
            "AIRFLOW_HOME": str(self.path),
            "AIRFLOW_CONFIG": str(ROOT / "airflow.cfg"),
            "AIRFLOW__CORE__DAGS_FOLDER": str(ROOT / "dags"),
            "AIRFLOW__CORE__PLUGINS_FOLDER": str(ROOT / "plugins"),
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(self.passwords_file),
            "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"{address}/execution/",
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": database_url,
            "AIRFLOW__API__HOST": LOOPBACK,
            "AIRFLOW__API__PORT": str(port),
            "AIRFLOW__API__BASE_URL": address,
            # Tasks call the API server, and a site's proxy could not reach it.
            "no_proxy": ",".join(filter(None, [_no_proxy(), LOOPBACK])),
        }

    def logins(self) -> list[tuple[str, str, str]]:
        """Each user's name, role and password."""
        config = configparser.ConfigParser(interpolation=None)
        config.read(ROOT / "airflow.cfg", encoding="utf-8")
        entries = os.environ.get(_USERS) or config["core"]["simple_auth_manager_users"]
        roles = {}
        for entry in entries.split(","):
            name, _, role = entry.strip().partition(":")
            if role.lower() not in ("viewer", "user", "op", "admin"):
                raise ImenaError(
                    f"{_USERS}: write {entry!r} as NAME:viewer, NAME:user, NAME:op or NAME:admin"
                )
            roles[name] = role.lower()
        passwords = _lasting_secrets(self.passwords_file, roles, lambda _name: secrets.token_hex(10))
        return [(name, role, passwords[name]) for name, role in roles.items()]

    def write_shell_file(self, variables: Mapping[str, str]) -> None:
        """Let an operator's shell run `airflow ...` against this Airflow."""
        lines = [f"export {name}={shlex.quote(value)}\n" for name, value in variables.items()]
        lines.append(f'export PATH={shlex.quote(sysconfig.get_path("scripts"))}:"$PATH"\n')
        _write_private(self.shell_file, "".join(lines))


def spark_connection(name: str, master: str) -> dict[str, str]:
    """An Airflow connection, as a variable of the environment."""
    return {f"AIRFLOW_CONN_{name.upper()}": json.dumps({"conn_type": "spark", "host": master})}


def _no_proxy() -> str:
    return os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")


def _key(name: str) -> str:
    return base64.urlsafe_b64encode(secrets.token_bytes(_KEY_SIZES[name])).decode()


def _lasting_secrets(path: Path, names: Iterable[str], make: Callable[[str], str]) -> dict[str, str]:
    """Made once and kept: a new key would lock the stored connections and end every login."""
    try:
        kept: dict[str, str] = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    except ValueError as error:
        raise ImenaError(f"{path} is damaged ({error}). Restore it, or delete it to get new ones.") from None
    if missing := {name: make(name) for name in names if name not in kept}:
        _write_private(path, json.dumps(kept | missing, indent=2) + "\n")
    return kept | missing


def _write_private(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.touch(mode=0o600)
        scratch.write_text(text, encoding="utf-8")
