"""Alerts arrive, or somebody is told that they did not."""

import pytest

from crudeplan.service.alerts import LOST_ALERT, alerting_settings, send_alert
from crudeplan.service.failures import Failure, report_failure
from crudeplan.settings import Settings
from tests.support import run, small_case


def alert(out, url, **more):
    settings = Settings(alerts={"webhook": url, **more})
    return [str(fault) for fault in send_alert(out, settings, "run_failed", "*a*\nb", {})]


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_followed_with_the_same_post(tmp_path, webhook, status):
    webhook.answers = [(status, "/new")]
    assert alert(tmp_path, webhook.url.replace("//", "//me:p%40ss@")) == []
    assert webhook.requests[1] == ("/new", "Basic bWU6cEBzcw==")
    assert webhook.calls[0] == webhook.calls[1]


def test_a_password_does_not_follow_a_redirect_to_another_host(tmp_path, webhook, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    webhook.answers = [(307, webhook.url.replace("127.0.0.1", "localhost"))]
    assert alert(tmp_path, webhook.url.replace("//", "//me:pass@")) == []
    assert [login is None for _, login in webhook.requests] == [False, True]


@pytest.mark.parametrize(
    ("answers", "attempts", "warned"),
    [
        ([(503, ""), (429, "")], 3, None),
        ([(303, "/thanks")], 1, None),
        ([(500, "")] * 3, 3, "status 500"),
        ([(404, "")], 1, "status 404"),
        ([(302, "")], 1, "status 302"),
        ([(302, "/again")] * 6, 6, "without end"),
    ],
)
def test_an_alert_is_retried_or_else_reported(tmp_path, webhook, answers, attempts, warned):
    webhook.answers = list(answers)
    warnings = alert(tmp_path, webhook.url)
    assert len(webhook.calls) == attempts
    assert [warned in text for text in warnings] == ([True] if warned else [])
    assert bool(LOST_ALERT.read(tmp_path)) == bool(warned)


@pytest.mark.parametrize(
    "url", ["htp://me:hunter2@{}", "http://me:hunter2@{}x/", "http://me:hunter2@{}/ a"]
)
def test_a_password_is_never_shown_or_stored(tmp_path, webhook, url):
    address = url.format(webhook.url.split("/")[2])
    case = small_case(tmp_path, f'[alerts]\nwebhook = "{address}"', supply=None)
    result, status = run("plan", case), run("status", case)
    assert "webhook" in result.stderr and "webhook" in status.stdout
    assert "hunter2" not in result.output + status.output
    stored = [path for path in (case / "output").rglob("*") if path.is_file()]
    assert not [path for path in stored if b"hunter2" in path.read_bytes()]


def test_teams_gets_a_card_in_which_text_stays_text(tmp_path, webhook):
    alert(tmp_path, webhook.url, format="teams")
    [attachment] = webhook.calls[0]["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert [block["inlines"] for block in attachment["content"]["body"]] == [
        [{"type": "TextRun", "text": text}] for text in ("Crude plan: *a*", "b")
    ]


@pytest.mark.parametrize("fault", ["name = unquoted", 'objective_change = "much"'])
def test_the_webhook_is_found_in_faulty_settings(tmp_path, fault):
    small_case(tmp_path, f'[alerts]\n{fault}\nwebhook = "http://127.0.0.1/hook"')
    assert alerting_settings(tmp_path).alerts.webhook == "http://127.0.0.1/hook"


def test_a_retry_that_fails_as_before_is_not_told_again(tmp_path, webhook):
    settings = Settings(alerts={"webhook": webhook.url})
    for message, is_retry in [("full", False), ("full", True), ("other", True), ("other", False)]:
        report_failure(tmp_path, Failure(message, "sensor", "annual"), settings, is_retry=is_retry)
    assert [call["message"] for call in webhook.calls] == ["full", "other", "other"]
