import io
import re

import pytest

from service.app import create_app
from tests.service.samples import as_csv, sql, wind, write
from wind.errors import InputError

STATIONS, MAST = "/api/v1/stations", "/api/v1/stations/mast"
DAY = {"start": "2020-01-01", "end": "2020-01-02"}


@pytest.fixture
def token(windkeep):
    return lambda name, scope: windkeep("token", "create", name, "--scope", scope).out.strip()


def client_of(store, *, public, settings=""):
    write(store.home / "windkeep.toml", f"[server]\n{settings}")
    return create_app(store, public=public).test_client()


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def upload(client, rows, **options):
    form = {"file": (io.BytesIO(as_csv(wind(rows))), "a.csv")}
    return client.post(f"{MAST}/files", data=form, **options)


def test_loopback_answers_only_to_its_own_names(store):
    client = client_of(store, public=False)
    for host in ("localhost:8000", "127.0.0.1:8000", "[::1]:8000", "LOCALHOST"):
        assert client.get(STATIONS, headers={"Host": host}).status_code == 200
    for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example:8000", "["):
        for path in (STATIONS, "/", "/metrics"):
            assert client.get(path, headers={"Host": host}).status_code == 403, host


def test_no_other_sites_page_can_write_to_loopback(store):
    client = client_of(store, public=False)
    origins = "http://other.example", "null", "http://localhost:3000", ""
    for headers in [*({"Origin": o} for o in origins), {"Sec-Fetch-Site": "cross-site"}]:
        assert upload(client, 9, headers=headers).status_code == 403, headers
    assert client.get(STATIONS).json == []
    assert upload(client, 9, headers={"Origin": "http://localhost"}).status_code == 201
    assert upload(client, 12).status_code == 201


def test_a_server_that_others_can_reach_needs_a_token_to_start(store, token, windkeep):
    token("gone", "write")
    windkeep("token", "revoke", "gone")
    for options in ({"public": True}, {"public": False, "settings": 'hosts = ["wind.example"]'}):
        with pytest.raises(InputError, match="windkeep token create"):
            client_of(store, **options)


def test_without_a_token_no_route_gives_or_takes_anything(store, token):
    token("someone", "write")
    client = client_of(store, public=True)
    let_in = set()
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            response = client.open(re.sub("<.*?>", "1", rule.rule), method=method)
            if response.status_code != 401 and "/sign-in?" not in (response.location or ""):
                let_in.add(re.sub("/<.*", "", rule.rule))
    harmless = {"/healthz", "/api/v1/", "/api/v1/docs", "/api/v1/openapi.json", "/sign-in"}
    assert {path for path in let_in if not path.startswith("/assets")} == harmless
    refused = client.get(STATIONS, headers=bearer("wk_wrong"))
    assert (refused.status_code, refused.headers["WWW-Authenticate"][:6]) == (401, "Bearer")


def test_a_read_token_reads_and_a_write_token_signs_its_flags(store, token):
    reader, writer = bearer(token("viewer", "read")), bearer(token("logger", "write"))
    client = client_of(store, public=True)
    assert upload(client, 48, headers=reader).status_code == 403
    assert upload(client, 48, headers=writer).status_code == 201
    client.post(f"{MAST}/flags", json={**DAY, "by": "someone else"}, headers=writer)
    assert {flag["by"] for flag in client.get(f"{MAST}/flags", headers=reader).json} == {"logger"}


def test_a_session_writes_only_with_its_csrf_token_and_ends_with_its_token(store, token, windkeep):
    secret = token("analyst", "write")
    client = client_of(store, public=True)
    cookie = client.post("/sign-in", data={"token": secret}).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert secret not in cookie
    csrf = re.search("[0-9a-f]{64}", client.get("/").text)[0]
    for sent, status in (("", 403), ("é", 403), (csrf, 200)):
        assert client.put(MAST, json={}, headers={"X-CSRF-Token": sent}).status_code == status
    windkeep("token", "revoke", "analyst")
    assert client.get(STATIONS).status_code == 401
    assert client.get(STATIONS, headers=bearer(secret)).status_code == 401


def test_a_session_expires(store, token):
    secret = token("analyst", "read")
    client = client_of(store, public=True)
    client.post("/sign-in", data={"token": secret})
    assert client.get(STATIONS).status_code == 200
    with store.write() as connection:
        connection.exec_driver_sql("UPDATE windkeep.sessions SET expires_at = now()")
    assert client.get(STATIONS).status_code == 401


def test_behind_a_proxy_the_named_hosts_need_tokens(store, token):
    writer = bearer(token("logger", "write"))
    client = client_of(store, public=False, settings='hosts = ["Wind.example"]')
    assert client.get(STATIONS).status_code == 401
    assert client.get(STATIONS, headers={**writer, "Host": "wind.example"}).status_code == 200
    assert client.get(STATIONS, headers={**writer, "Host": "other.example"}).status_code == 403
    assert (
        upload(client, 9, headers={**writer, "Origin": "https://wind.example"}).status_code == 201
    )


def test_naming_hosts_guards_a_running_server_and_no_edit_opens_it_again(store):
    client = client_of(store, public=False)
    assert client.get(STATIONS).status_code == 200
    for settings in ('[server]\nhosts = ["wind.example"]', "[server", ""):
        write(store.home / "windkeep.toml", settings)
        assert client.get(STATIONS).status_code == 401, settings


def test_the_bare_address_of_the_api_leads_to_its_docs(store):
    client = client_of(store, public=False)
    assert {client.get(path).location for path in ("/api/v1", "/api/v1/")} == {"/api/v1/docs"}


def test_only_a_tokens_hash_is_kept(store, token, windkeep):
    secret = token("logger", "write")
    assert secret[3:] not in str(sql(store, "SELECT * FROM windkeep.tokens"))
    assert secret[3:] not in windkeep("token", "list", "--json").out
    assert "already" in windkeep("token", "create", "logger", status=1).err
    assert windkeep("token", "revoke", secret, "--json").json["name"] == "logger"
    assert secret not in windkeep("token", "revoke", secret, status=1).err


def test_an_upload_over_the_limit_is_told_the_limit(store):
    client = client_of(store, public=False, settings="upload_mb = 0.01")
    for rows in (400, 40_000):
        refused = upload(client, rows)
        assert (refused.status_code, "0.01 MB" in refused.json["message"]) == (413, True)
    assert upload(client, 200).status_code == 201


def test_bad_settings_are_refused_at_the_start(store):
    for settings in ("upload_mb = 0", 'upload_mb = "9"', 'hosts = "a"', "hosts = [1]", "host = 1"):
        with pytest.raises(InputError, match=r"windkeep\.toml"):
            client_of(store, public=False, settings=settings)


def test_answers_forbid_foreign_scripts_and_framing(store):
    client = client_of(store, public=False)
    for path in ("/", STATIONS, "/nothing"):
        headers = client.get(path).headers
        assert "default-src 'self';" in headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert headers["X-Content-Type-Options"] == "nosniff"
