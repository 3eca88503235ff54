from urllib.parse import quote

import pytest
from sqlalchemy import make_url, text

from service.store.database.connection import _engine, open_external
from service.store.database.migrate import migrate
from tests.service.samples import wind, write
from wind.errors import InputError, UnavailableError


def database_in(store, encoding):
    name = f"{store.engine.url.database}_{encoding.lower()}"
    with store.engine.execution_options(isolation_level="AUTOCOMMIT").connect() as admin:
        admin.execute(text(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0"))
    return store.engine.url.set(database=name)


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII", "WIN1251"])
def test_no_store_is_created_in_a_database_that_is_not_utf8(store, encoding):
    url = database_in(store, encoding).render_as_string()
    with pytest.raises(InputError, match=f"{encoding}.*CREATE DATABASE"):
        open_external(store.home, url).__enter__()


def test_a_store_that_is_in_latin1_already_says_how_to_move_and_can_move(
    windkeep, store, tmp_path, monkeypatch
):
    url = database_in(store, "LATIN1")
    with (engine := _engine(url)).begin() as connection:
        migrate(connection, "head")
    engine.dispose()
    with monkeypatch.context() as patch:
        patch.setenv("WINDKEEP_DATABASE_URL", url.render_as_string())
        windkeep("ingest", write(tmp_path / "a.csv", wind(30)), "--station", "Tromsø")
        assert "not in UTF8" in windkeep("station", "set", "Łeba", status=1).err
        windkeep("backup", tmp_path / "b.backup")
    windkeep("restore", tmp_path / "b.backup")
    assert [station["id"] for station in windkeep("stations", "--json").json] == ["Tromsø"]


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://{user}@{encoded}/{name}",
        "postgres://{user}:p%40ss@{encoded}:5432/{name}?application_name=x",
        "postgresql+psycopg2://{user}@{encoded}/{name}",
        "postgresql://{user}@{encoded}%2Fabsent:5432,{encoded}:5432/{name}",
        "postgresql:///{name}?host={folder}&user={user}",
        "host={folder} user={user} dbname={name}",
    ],
)
def test_an_address_means_what_it_does_to_psql(new_database, tmp_path, form):
    url = make_url(new_database())
    folder = url.query["host"]
    parts = {"user": url.username, "name": url.database, "encoded": quote(folder, safe="")}
    with open_external(tmp_path, form.format(**parts, folder=folder)) as store, store.read() as c:
        assert c.scalar(text("SELECT current_database()")) == url.database


@pytest.mark.parametrize(
    "address", ["mysql://a/b", "wind", "postgresql:///b?hots=/x", "a://b,c:1,"]
)
def test_a_wrong_address_is_refused(tmp_path, address):
    with pytest.raises(InputError, match="not a PostgreSQL address"):
        open_external(tmp_path, address).__enter__()


def test_a_lack_of_connections_is_named_and_the_address_is_not_blamed(store):
    role = f"limited_{store.engine.url.database}"
    with store.write() as connection:
        connection.execute(text(f"CREATE ROLE {role} LOGIN CONNECTION LIMIT 0"))
    with pytest.raises(UnavailableError, match="max_connections"):
        open_external(
            store.home, store.engine.url.set(username=role).render_as_string()
        ).__enter__()
