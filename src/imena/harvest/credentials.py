"""Who Imena is to a library's server."""

import base64
import os
from dataclasses import dataclass, field

from imena.errors import ImenaError
from imena.settings.source import Source


@dataclass(frozen=True)
class Credentials:
    user: str  # the OAuth2 client id or the user name
    secret: str = field(repr=False)

    @property
    def basic(self) -> str:
        """The Authorization header of HTTP Basic."""
        return "Basic " + base64.b64encode(f"{self.user}:{self.secret}".encode()).decode()


def from_environment(source: Source) -> Credentials | None:
    """None when the source names no credentials. Credentials that are named but missing are an error."""
    if source.secret_env:
        if not source.user:
            raise ImenaError("secret_env is set, but user (the client id or the user name) is not")
        if not (secret := os.environ.get(source.secret_env)):
            raise ImenaError(
                f"the environment variable {source.secret_env}, which holds the secret, is not set"
            )
        return Credentials(source.user, secret)
    if source.connection:
        raise ImenaError(
            f"the credentials are in the Airflow connection {source.connection}; "
            "to use this source outside Airflow, also set user and secret_env"
        )
    if source.user:
        raise ImenaError("user is set, but secret_env (the variable that holds the secret) is not")
    return None
