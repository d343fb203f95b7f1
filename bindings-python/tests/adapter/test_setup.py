import io
import uuid

import pytest
import tillway
from django.core import checks
from django.core.management import CommandError, call_command
from django.test import override_settings
from django.views.debug import ExceptionReporter
from tillway.django import reconcile_and_deliver, signals


def command(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def problems(deploy=False):
    return {problem.id for problem in checks.run_checks(tags=["tillway"], include_deployment_checks=deploy)}


def test_the_checks_name_each_mistake(config, connect, project):
    assert problems() == {"tillway.W004"}
    connect(signals.payment_succeeded, lambda **_: None)
    assert checks.run_checks() == []
    assert problems(deploy=True) == {"tillway.W102", "tillway.W104"}
    for changed, expected in [
        ({"TILLWAY": None}, "E001"),
        ({"TILLWAY": {**config, "gatewys": {}}}, "E001"),
        ({"TILLWAY": {**config, "database": None}}, "E001"),
        ({"TILLWAY": {**config, "database": "sqlite:default.sqlite3"}}, "E001"),
        ({"TILLWAY_EXTENSIONS": {"drivers": {"acme": "no.such.Driver"}}}, "E001"),
        *(({"TILLWAY_TRUSTED_PROXIES": value}, "E001") for value in (True, -1, "10.0.0.1", ["*"], ["0.0.0.0/0"], [1])),
        ({"ROOT_URLCONF": "django.contrib.auth.urls"}, "W001"),
        ({"TILLWAY": {**config, "public_url": None}}, "W002"),
        ({"TILLWAY": {**config, "public_url": "https://shop.example"}}, "W003"),
    ]:
        with override_settings(**changed):
            assert problems() == {f"tillway.{expected}"}, changed


def test_an_error_report_shows_no_secret_of_a_faulty_config(payments):
    secret = f"planted-{uuid.uuid4()}"
    with override_settings(TILLWAY={"gateways": {"stripe": {"api_key": secret, "unknown": 1}}}):
        with pytest.raises(tillway.ConfigError) as caught:
            payments.health()
        report = ExceptionReporter(None, caught.type, caught.value, caught.tb.tb_next, is_email=True)
        assert secret not in report.get_traceback_html()


def test_files_are_found_from_the_project_and_not_the_working_folder(payments, project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (project / "tillway.toml").write_text('database = "sqlite:own.db"')
    for source, file in [({}, "tillway.db"), ("tillway.toml", "own.db")]:
        with override_settings(TILLWAY=source):
            assert payments.health().location == f"sqlite:{project / file}"


def test_a_driver_is_named_by_its_path(payments):
    with override_settings(
        TILLWAY={"gateways": {"own": {}}}, TILLWAY_EXTENSIONS={"drivers": {"own": "tillway.Driver"}}
    ):
        assert tillway.Gateway(payments.config).driver == "own"


def test_the_worker_recovers_a_lost_webhook(config, webhook, connect):
    heard = []
    connect(signals.payment_succeeded, lambda payment, **_: heard.append(payment.reference))
    assert command("tillway_worker", "--once").startswith("Delivered") and heard == []
    assert "ORD-1: requires_action -> succeeded" in command("tillway_reconcile", "--all")
    assert heard == ["ORD-1"]
    assert command("tillway_worker", "--once") == ""


def test_the_scheduled_task_gives_celery_nothing_that_it_cannot_store(payments, connect):
    payments.start("manual", reference="ORD-1", amount=2599)
    heard = []
    connect(signals.payment_initiated, lambda event, **_: heard.append(event.reference))
    assert (reconcile_and_deliver(), heard) == (None, ["ORD-1"])


def test_an_event_is_replayed_from_the_command_line(payments, webhook, connect):
    heard = []
    connect(signals.payment_succeeded, lambda event, **_: heard.append(event.id))
    payments.handle_webhook(webhook)
    assert "Delivered 1 events" in command("tillway_deliver", "--replay", heard[0])
    assert heard == [heard[0]] * 2
    with pytest.raises(CommandError, match="evt_0"):
        command("tillway_deliver", "--replay", "evt_0")


def test_the_upkeep_commands_report():
    assert "it had 0" in command("tillway_migrate")
    assert "stripe webhooks: https://shop.example/payments/webhooks/stripe" in command("tillway_doctor")
    assert "Removed 0 webhooks" in command("tillway_prune", "--older-than", "30")


def test_the_app_adds_no_migration_and_nothing_to_a_dump():
    assert "No changes" in command("makemigrations", "--check", "--dry-run")
    assert command("dumpdata", "tillway").strip() == command("dumpdata", "tillway", "--all").strip() == "[]"
