"""What every request handler needs: the store, the settings, and where the app is mounted."""

from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request

from imena.store.connection import Store
from imena.web.access import Gate

_LARGEST_BODY = 1_000_000


class Site:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.store: Store = request.app.state.store
        self.gate: Gate = request.app.state.gate
        self.settings = self.store.home.settings.web
        self.root: str = request.scope.get("root_path", "")  # the prefix under Airflow; empty alone

    @property
    def address(self) -> str:
        """Where outsiders reach the app, without a closing slash."""
        url = self.request.url
        return self.settings.base_url.rstrip("/") or f"{url.scheme}://{url.netloc}{self.root}"

    def person_address(self, person_id: str) -> str:
        return f"{self.address}/person/{quote(person_id, safe='')}"


async def _site(request: Request) -> Site:
    return Site(request)


async def _body(request: Request) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_BODY:
            raise HTTPException(413, "The request is too large.")
    return bytes(body)


CurrentSite = Annotated[Site, Depends(_site)]
Body = Annotated[bytes, Depends(_body)]
