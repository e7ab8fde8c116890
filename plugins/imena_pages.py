"""Puts Imena's pages and services at /imena, and in Airflow's navigation."""

from urllib.parse import urlsplit

from airflow.configuration import conf
from airflow.plugins_manager import AirflowPlugin

from imena.orchestration.pages import PREFIX, Pages

_ADDRESS = urlsplit(conf.get("api", "base_url", fallback="")).path.rstrip("/") + PREFIX


class ImenaPages(AirflowPlugin):
    name = "imena"
    fastapi_apps = [{"name": "Imena", "app": Pages(), "url_prefix": PREFIX}]
    external_views = [
        {
            "name": "Imena",
            "href": f"{_ADDRESS}/",
            "icon": f"{_ADDRESS}/static/icon.svg",
            "destination": "nav",
            "url_route": "imena",
        }
    ]
