import pytest
from fastapi.testclient import TestClient

from staplecast.core.prices.reading import limits
from staplecast.flows.app import guard

from .users import ORIGIN, TOKEN, sheet, words

PAGES = ["/", "/doubts", "/history", "/settings", "/settings/notify", "/results/report.html", "/app.js", "/nowhere"]


def test_nothing_is_served_without_the_token_which_then_lives_in_a_strict_cookie(user):
    stranger = TestClient(user.app, base_url=ORIGIN, headers={"Origin": ORIGIN})
    assert {stranger.get(page).status_code for page in [*PAGES, "/?token=", "/?token=wröng"]} == {403}
    assert stranger.post(f"/runs?token={TOKEN}", data={"once": "1"}).status_code == 403
    assert stranger.get("/", headers={"Cookie": "staplecast-8123=wrong"}).status_code == 403
    cookie = stranger.get(f"/?token={TOKEN}").headers["set-cookie"].lower()
    assert "httponly" in cookie and "samesite=strict" in cookie
    home = stranger.get("/")
    assert home.status_code == 200 and TOKEN not in home.text
    assert "frame-ancestors 'none'" in home.headers["content-security-policy"]


@pytest.mark.parametrize("host", ["example.org", "example.org:8123", "127.0.0.1:8124"])
def test_another_host_name_is_refused_even_with_the_token(user, host):
    assert user.http.get(f"/?token={TOKEN}", headers={"Host": host}).status_code == 403


@pytest.mark.parametrize("origin", ["https://example.org", "http://127.0.0.1:8124", "null", None])
def test_only_the_apps_own_pages_can_change_anything(user, origin):
    del user.http.headers["Origin"]
    assert user.http.post("/runs", data={"once": "1"}, headers={"Origin": origin} if origin else {}).status_code == 403
    assert user.runs.started == []


def test_uploads_obey_the_readers_limit(user, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert "prices.csv: It is over the limit" in words(user.drop(**{"prices.csv": sheet()}))
    monkeypatch.setattr(guard, "_LARGEST_REQUEST", 100)
    assert user.drop(**{"prices.csv": sheet()}).status_code == 413
    assert not user.workspace.exists()


def test_an_uploads_name_is_never_a_path_and_users_text_stays_text(user, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    preview = user.drop(**{f"../../{markup}.csv": sheet(names=[markup, "Gula"])})
    user.submit(preview, "Import and run")
    assert not [file for file in tmp_path.rglob("*") if "img" in file.name]
    for page in (preview, *map(user.get, ["/history", "/doubts", "/settings/ceiling"])):
        assert "&lt;img" in page.text and "<img" not in page.text


def test_only_published_files_are_served_and_their_pages_cannot_call_the_app(user):
    user.imports(**{"prices.csv": sheet()})
    (user.workspace / "report_parts").mkdir()
    for name in ("report.html", "report_parts/list.js"):
        (user.workspace / name).write_text("published")
        reply = user.get(f"/results/{name}")
        policy = reply.headers["content-security-policy"]
        assert reply.text == "published"
        assert "sandbox" in policy and "default-src 'none'" in policy and "form-action 'none'" in policy
    for name in ("prices.parquet", "..%2Fstaplecast.toml", "report_parts/..%2F..%2Fstaplecast.toml", "brief.html"):
        assert user.get(f"/results/{name}").status_code == 404


def test_stored_secrets_are_not_shown_again_and_outlast_an_empty_field(user):
    pages = [
        user.saves("notify", notify="tgram://123456789:SECRETabcdef/12345", webhook="https://example.org/SECRET"),
        user.saves("url", url="https://example.org/prices.csv?key=SECRET"),
        user.saves("url/0", name="brent"),
        user.saves("notify", notify="nosuch://SECRET"),
        user.saves("notify"),
        *map(user.get, ["/settings", "/settings/notify", "/settings/url/0"]),
    ]
    assert [page.status_code for page in pages] == [200, 200, 200, 400, 200, 200, 200, 200]
    assert not any("SECRET" in page.text for page in pages)
    assert user.config.read_text().count("SECRET") == 3
    user.saves("notify", **{"forget-notify-0": "on"})
    assert "tgram://123" not in user.config.read_text() and user.config.read_text().count("SECRET") == 2
