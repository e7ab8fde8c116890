"""Open a home's store, and work in it under transactions and locks."""

import getpass
import logging
import os
import socket
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, cast

import psycopg
import sqlalchemy
from psycopg import sql

from imena.errors import BusyError, ImenaError
from imena.home import Home
from imena.store import schema
from imena.store.embedded import USER, EmbeddedServer

Db = psycopg.Connection[tuple[Any, ...]]

log = logging.getLogger("imena")

_LOCK_CLASS = 0x494D4E41  # keeps our advisory locks apart from other applications'
# Stages query tables that they have just filled, before any statistics exist: keep the plans simple.
_SESSION = (
    "SET jit = off; SET random_page_cost = 1.1; SET plan_cache_mode = force_custom_plan; SET timezone = UTC"
)


class Store:
    def __init__(self, home: Home, url: sqlalchemy.URL, server: EmbeddedServer | None) -> None:
        self.home = home
        self._url = url
        self._server = server
        self._held = threading.local()
        self.engine = sqlalchemy.create_engine(url, pool_pre_ping=True, max_overflow=40)
        sqlalchemy.event.listen(self.engine, "do_connect", self._connect)

    def _connect(self, _dialect: object, _record: object, _args: object, parameters: dict[str, Any]) -> Db:
        # Asked at each connection, so that a server that crashed is started again.
        address: dict[str, Any] = {"host": str(self._server.socket_folder())} if self._server else {}
        defaults: dict[str, Any] = {
            "connect_timeout": 20,
            "application_name": _who(),
            "client_encoding": "utf8",
        }
        db: Db = psycopg.connect(**(defaults | parameters | address))
        db.execute(_SESSION)
        db.commit()
        return db

    @contextmanager
    def _connection(self) -> Iterator[Db]:
        try:
            pooled = self.engine.raw_connection()
            db = cast(Db, pooled.driver_connection)
            try:
                yield db
            finally:
                if db.closed:
                    pooled.invalidate()
                pooled.close()
        except (psycopg.OperationalError, sqlalchemy.exc.OperationalError) as error:
            cause = str(getattr(error, "orig", error)).strip().splitlines()[0]
            raise ImenaError(f"PostgreSQL ({self.description}) failed: {cause}") from error

    @property
    def description(self) -> str:
        if self._server:
            return f"embedded in {self._server.folder}"
        return f"IMENA_DATABASE_URL, database {self._url.database}"

    @contextmanager
    def transaction(self) -> Iterator[Db]:
        with self._connection() as db, db.transaction():
            yield db

    @contextmanager
    def snapshot(self) -> Iterator[Db]:
        """Read the store as it stands now, whatever is committed meanwhile."""
        with self.transaction() as db:
            db.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield db

    def same_snapshot(self, db: Db) -> Callable[[], AbstractContextManager[Db]]:
        """A way for forked workers to read what `db` reads, for as long as its snapshot lasts."""
        name, owner = one(db, "SELECT pg_export_snapshot()"), os.getpid()

        @contextmanager
        def reading() -> Iterator[Db]:
            if os.getpid() != owner:
                self.engine.dispose(close=False)  # the pooled connections are the parent's
            with self.snapshot() as own:
                own.execute(sql.SQL("SET TRANSACTION SNAPSHOT {}").format(name))
                own.execute("SET LOCAL max_parallel_workers_per_gather = 0")  # the cores are taken
                yield own

        return reading

    @contextmanager
    def lock(self, name: str, *, wait: bool = True) -> Iterator[None]:
        """Keep other processes and threads from work of this name. A thread may take it again."""
        held: dict[str, Db] = vars(self._held).setdefault("locks", {})
        if name in held:
            # Fails if the server has been restarted meanwhile, since the lock went with its connection.
            held[name].execute("SELECT").connection.commit()
            yield
            return
        key = (_LOCK_CLASS, zlib.crc32(name.encode()) >> 1)
        with self._connection() as db:
            if not one(db, "SELECT pg_try_advisory_lock(%s, %s)", key):
                holder = _holder(db, key)
                if not wait:
                    raise BusyError(f"The {name} lock is held by {holder}.")
                log.info("Waiting for the %s lock, which is held by %s", name, holder)
                db.execute("SELECT pg_advisory_lock(%s, %s)", key)
            db.commit()
            held[name] = db
            try:
                yield
            finally:
                del held[name]
                with suppress(psycopg.OperationalError):  # a lost connection has lost its lock too
                    db.execute("SELECT pg_advisory_unlock(%s, %s)", key)

    def sibling_url(self, database: str) -> str:
        """The SQLAlchemy URL of another database on the same server, created if it is absent."""
        with self.lock(f"database {database}"), self._connection() as db:
            exists = one(db, "SELECT count(*) FROM pg_database WHERE datname = %s", [database])
            db.rollback()
            if not exists:
                db.autocommit = True
                try:
                    db.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(database)))
                except psycopg.errors.InsufficientPrivilege as error:
                    raise ImenaError(f"Create the database {database} first: this role may not.") from error
                finally:
                    db.autocommit = False
        url = self._url.set(database=database)
        if self._server:
            url = url.update_query_dict({"host": str(self._server.socket_folder())})
        return url.render_as_string(hide_password=False)

    def migrate(self) -> None:
        with self.transaction() as db:
            if schema.is_current(db):
                return
        with self.lock("migration"), self.engine.begin() as connection:
            schema.upgrade(connection)


@contextmanager
def open_store(home: Home) -> Iterator[Store]:
    """The home's store, migrated: on the server that IMENA_DATABASE_URL names, or else the embedded one."""
    with ExitStack() as stack:
        if home.database_url:
            store = Store(home, _parse(home.database_url), None)
        else:
            server = EmbeddedServer(home.database, durable=not home.temporary)
            stack.callback(server.leave)
            url = sqlalchemy.URL.create(
                "postgresql+psycopg", USER, database="postgres", query={"port": "5432"}
            )
            store = Store(home, url, server)
        stack.callback(store.engine.dispose)
        store.migrate()
        yield store


def one(db: Db, query: str, parameters: Any = None) -> Any:
    """The first value of the first row, or None when there is no row."""
    row = db.execute(query, parameters).fetchone()
    return row[0] if row else None


def _parse(text: str) -> sqlalchemy.URL:
    advice = "IMENA_DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE"
    try:
        url = sqlalchemy.make_url(text)
    except (sqlalchemy.exc.ArgumentError, ValueError):
        raise ImenaError(advice) from None  # the parser's message may quote the password
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise ImenaError(advice)
    return url.set(drivername="postgresql+psycopg")


def _who() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = str(os.getuid())
    return f"imena process {os.getpid()} of {user} on {socket.gethostname()}"


def _holder(db: Db, key: tuple[int, int]) -> str:
    query = """
        SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE locktype = 'advisory' AND granted AND classid = %s AND objid = %s AND datname = current_database()
    """
    return one(db, query, key) or "another process"
