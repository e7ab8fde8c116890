"""Airflow's own login and roles, as the pages' gate."""

from urllib.parse import urlencode

from airflow.api_fastapi.app import get_auth_manager
from airflow.api_fastapi.core_api.security import bearer_scheme, get_user
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request

from imena.orchestration.pages import PREFIX
from imena.web.access import Visitor


class AirflowGate:
    logs_out = False

    async def visitor(self, request: Request) -> Visitor | None:
        try:
            user = await get_user(request, None, await bearer_scheme(request))
        except HTTPException:
            return None
        # Not is_authorized_custom_view: the default auth manager grants that to viewers for any method.
        may_write = await run_in_threadpool(get_auth_manager().is_authorized_dag, method="PUT", user=user)
        return Visitor(user.get_name(), may_decide=may_write)

    def login_url(self, root: str, back_to: str) -> str:
        return f"{root.removesuffix(PREFIX)}/api/v2/auth/login?{urlencode({'next': back_to})}"
