from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import create_engine

from benchmarks.api_fuzz import AIMED, fill, fuzz
from tests.service.samples import wind
from tests.service.serving import serving


def samples(api):
    families = text_string_to_metric_families(api.client.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics_count_requests_by_route_and_describe_the_store(api):
    api.upload(wind(2, "1970-01-02"))
    for station in "ab":
        api("GET", f"stations/{station}", 404)
    found = samples(api)
    assert found["windkeep_http_requests_total", "GET", "/api/v1/stations/<station>", "404"] == 2
    assert found["windkeep_jobs", "refresh", "queued"] == found["windkeep_stations",] == 1
    assert found["windkeep_last_record_timestamp_seconds", "mast"] == 25 * 3600


def test_an_outage_is_a_503_that_keeps_the_databases_address_private(store, api):
    assert api.client.get("/healthz").json["status"] == "ok"
    name = store.engine.url.database
    with create_engine(store.engine.url.set(database="template1")).begin() as admin:
        admin.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    admin.engine.dispose()
    store.engine.dispose()
    for path in ("/healthz", "/api/v1/stations"):
        response = api.client.get(path)
        assert (response.status_code, "Retry-After" in response.headers) == (503, True)
        assert name not in response.json["message"]
    assert samples(api)["windkeep_database_up",] == 0


def test_errors_of_routing_are_json_too(api):
    assert api("GET", "nothing", 404).json["message"]
    refused = api("DELETE", "stations", 405)
    assert refused.json["message"]
    assert "POST" in refused.headers["Allow"]


def test_the_docs_page_calls_the_api_with_no_network(store, api, page):
    api.upload(wind(9))
    with serving(store) as url:
        page.goto(f"{url}/api/v1/docs")
        page.get_by_text("List the stations.").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        assert '"mast"' in page.locator(".live-responses-table .highlight-code").inner_text()


def test_schemathesis_finds_no_fault(store, tmp_path):
    fill(store, tmp_path)
    with serving(store) as url:
        done = fuzz(url, tmp_path, AIMED, "--phases", "fuzzing", "-n", "5", "--seed", "1")
    assert done.returncode == 0, done.stdout
    assert "passed" in done.stdout
