"""Notifications, against mocks on loopback."""

import json
import logging
from pathlib import Path

import pandas as pd
import pytest
from apprise.plugins.google_chat import NotifyGoogleChat
from apprise.plugins.telegram import NotifyTelegram
from apprise.plugins.whatsapp import NotifyWhatsApp

from staplecast.core.errors import InputError
from staplecast.core.pipeline.delivery import deliver, failure_notified, send_once
from staplecast.core.pipeline.run import PartialFailureError
from staplecast.core.settings import load_settings

from ..feeds.mocks import Reply, Site, office_certificate, serving
from .runs import market, published, run_in

TOKEN = "s3cr3tT0ken"


@pytest.fixture
def chat():
    with serving(Site()) as site:
        site.address = f"{site.url.replace('http', 'json')}/{TOKEN}"
        yield site


def texts(site):
    return [body.get("message") or body["text"] for _, body in site.requests]


def alerts_of(*rows):
    """Each row is a kind, a series and a date."""
    alerts = pd.DataFrame(rows, columns=["kind", "unique_id", "ds"], dtype="str").astype({"ds": "datetime64[us]"})
    return alerts.assign(value=1.0, message=[" ".join(row) for row in rows]).astype({"message": "str"})


def delivered(folder, *rows, **refresh):
    run = run_in(folder, market(1), refresh=refresh)
    with run.running():
        deliver(run, alerts_of(*rows))


def test_each_service_gets_a_text_once_in_the_body_that_it_wants(tmp_path, monkeypatch):
    with serving(Site()) as site, serving(Site(), certificate := office_certificate(tmp_path)) as teams:
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        for service, path in [(NotifyTelegram, "bot"), (NotifyGoogleChat, "gchat"), (NotifyWhatsApp, "whatsapp")]:
            monkeypatch.setattr(service, "notify_url", f"{site.url}/{path}")
            monkeypatch.setattr(service, "request_rate_per_sec", 0)
        site.trouble = lambda *_: Reply('{"ok": true}')
        notify = [
            f"tgram://123456789:{TOKEN}/42",
            f"gchat://space/key/{TOKEN}",
            f"whatsapp://{TOKEN}@12345/6281234567890",
            f"{teams.url.replace('https', 'workflows')}/flow/{TOKEN}",
        ]
        run = run_in(tmp_path, market(1), refresh={"notify": notify})
        with run.running():
            for _ in range(2):
                send_once(run, "brief", "Prices", "<b>Rice</b> <users/all>\n" + "Chili is up.\n" * 100)
                deliver(run, alerts_of())
    (telegram,), (google,), whatsapp = (site.asked(name) for name in ("sendMessage", "gchat", "whatsapp"))
    assert (str(telegram["chat_id"]), "&lt;b&gt;Rice" in telegram["text"]) == ("42", True)
    assert (list(google), "<users/all>" in google["text"]) == (["text"], False)
    assert [len(part["text"]["body"]) <= 1024 for part in whatsapp] == [True, True]
    assert teams.requests[0][1]["attachments"][0]["content"]["type"] == "AdaptiveCard"


def test_a_channel_that_fails_is_sent_its_alerts_again_and_the_others_are_not(tmp_path, chat, caplog):
    caplog.set_level(logging.DEBUG)
    prices = market(40).query("unique_id != 'Rice' or ds < '2025-02-04'")
    with serving(Site()) as hook:
        options = {"refresh": {"notify": chat.address, "webhook": f"{hook.url}/{TOKEN}"}}
        chat.trouble = lambda *_: Reply(f"no such token as {TOKEN}", status=401)
        with pytest.raises(PartialFailureError, match=r"Address 1 of notify \(json\).*401") as failure:
            published(tmp_path, prices, **options)
        chat.trouble = lambda *_: None
        for _ in range(2):
            workspace = published(tmp_path, prices, **options)
    assert ["Rice: no price since" in text for text in texts(chat) + texts(hook)] == [True] * 3
    stored = b"".join(file.read_bytes() for file in workspace.root.rglob("*") if file.is_file())
    assert TOKEN not in str(failure.value) + caplog.text + stored.decode("latin-1")


def test_an_alert_about_a_price_is_new_on_each_date_and_a_lasting_state_is_not(tmp_path, chat):
    for day in ("2025-03-03", "2025-03-03", "2025-03-04"):
        delivered(tmp_path, ("doubt", "Rice", day), ("spike", "Chili", day), notify=chat.address)
    delivered(tmp_path, notify=chat.address)
    delivered(tmp_path, ("spike", "Chili", "2025-03-09"), notify=chat.address)
    assert [text.splitlines() for text in texts(chat)] == [
        ["doubt Rice 2025-03-03", "spike Chili 2025-03-03"],
        ["doubt Rice 2025-03-04"],
        ["spike Chili 2025-03-09"],
    ]


def test_what_the_first_release_sent_to_the_webhook_is_not_sent_again(tmp_path, chat):
    delivered(tmp_path)
    (tmp_path / "ws/delivered.json").write_text(json.dumps(["stale:Rice"]))
    delivered(tmp_path, ("stale", "Rice", "2025-03-03"), ("stale", "Eggs", "2025-03-03"), webhook=chat.url)
    assert texts(chat) == ["staplecast alerts:\nstale Eggs 2025-03-03"]


def test_a_redirect_is_not_taken_for_a_delivery(tmp_path, chat):
    chat.trouble = lambda name, _: Reply(status=302, headers={"Location": "/login"}) if name == TOKEN else None
    with pytest.raises(PartialFailureError, match=r"(?s)webhook.*302.*notify.*302"):
        delivered(tmp_path, ("stale", "Rice", "2025-03-03"), notify=chat.address, webhook=f"{chat.url}/{TOKEN}")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ('[refresh]\nnotify = ["{0}"]', "absent.csv"),
        ('[forecast]\nhorizon = 0\n[refresh]\nnotify = "{0}"\ntimezone = "Mars"', "horizon"),
        ('[forecast]\neffort = quick\n[refresh]\nnotify = [\n  "{0}",  # the team\n]', "needs quotes"),
        ('[refresh]\nnotify = ["tgram://{1}", "{0}"]', "address 1"),
        ("[refresh]\nnotify = {0}", "needs quotes"),
        ('# [refresh]\nnotify = ["{0}"]', "commented out"),
    ],
)
def test_a_run_that_fails_early_notifies_even_when_its_settings_are_at_fault(tmp_path, chat, cli, settings, cause):
    (tmp_path / "s.toml").write_text(settings.format(chat.address, TOKEN))
    code, _, error = cli("refresh", "absent.csv", "--config", tmp_path / "s.toml")
    (text,) = texts(chat)
    assert (code, cause in text, cause in error, TOKEN in text + error) == (2, True, True, False)


def test_an_unforeseen_error_is_sent_once_without_its_addresses_and_still_raised(tmp_path, chat):
    notified = (tmp_path / "absent.toml", {"refresh": {"webhook": chat.url}})
    with pytest.raises(KeyError), failure_notified(*notified), failure_notified(*notified):
        raise KeyError(f"https://example.org/{TOKEN}")
    assert texts(chat) == ["staplecast failed:\nKeyError('https://...')"]
    assert chat.requests[0][1]["alerts"][0]["kind"] == "failure"


@pytest.mark.parametrize(
    "settings",
    [
        '[refresh]\nnotify = "{0}"',
        '[refresh]\nnotify = ["nothing://{0}"]',
        '[refresh]\nnotify = ["mailto://me:{0}@[example.org"]',
        '[refresh]\nnotify = [["json://{0}"]]',
        '[refresh]\nwebhook = "example.org/{0}"',
        '[refresh]\nwebhook = "https://bot:{0}/send"',
        '[refresh]\nwebhook = ["https://example.org/{0}"]',
        '[refresh]\ntimezone = "tgram://{0}/1"',
        'refresh = ["tgram://{0}/1"]',
        '[[sources]]\nkind = "url"\nurl = "ftp://example.org/?key={0}"',
    ],
)
def test_a_refused_setting_does_not_show_its_token(tmp_path, settings, caplog):
    caplog.set_level(logging.DEBUG)
    (tmp_path / "s.toml").write_text(settings.format(TOKEN))
    with pytest.raises(InputError) as error:
        load_settings(tmp_path / "s.toml")
    assert TOKEN not in str(error.value) + caplog.text


def test_neither_the_settings_nor_the_parameters_that_prefect_stores_show_a_token(tmp_path):
    from staplecast.flows.daily_refresh import daily_refresh

    overrides = {"refresh": {"notify": [f"json://127.0.0.1/{TOKEN}"], "webhook": f"http://127.0.0.1/{TOKEN}"}}
    stored = daily_refresh.serialize_parameters({"config": Path("s.toml"), "overrides": overrides})
    assert stored["config"] == "s.toml"
    assert TOKEN not in repr(stored) + repr(load_settings(None, overrides))
