"""The first format."""

from alembic import op

from imena.store.schema import run_sql

revision = "0001"
down_revision = None


def upgrade() -> None:
    run_sql(op.get_bind(), revision)
