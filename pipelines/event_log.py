"""Dagster's SQLite event log, made quick enough for a replan that somebody is waiting for.

Dagster's own makes a new SQLAlchemy engine for every statement, and so compiles each afresh. This
one keeps its engines, and reads and writes the same files. It is the one import from Dagster's
internals, and stands because it brings the example's plan out about two seconds sooner. It is also
one reason that Dagster is pinned to a minor version.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Self

import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_BUSY_SECONDS = 30


@lru_cache(maxsize=8)
def _engine(url: str) -> sqlalchemy.Engine:
    """It holds no connection open, since the UI follows a run by its file's changes."""
    return sqlalchemy.create_engine(
        url, poolclass=sqlalchemy.NullPool, connect_args={"timeout": _BUSY_SECONDS}
    )


class EventLog(SqliteEventLogStorage):
    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(inst_data=inst_data, **config_value)

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        if shard not in self._initialized_dbs:
            with super()._connect(shard) as connection:
                yield connection
        else:
            with self._db_lock, _engine(self.conn_string_for_shard(shard)).begin() as connection:
                yield connection
