"""Runs the shop beside the simulated providers, with data that lasts until it stops: `make shop-django`."""

import json
import os
import secrets
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import django
import tillway
from django.contrib.staticfiles.handlers import StaticFilesHandler
from django.core.management import call_command
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.wsgi import get_wsgi_application


def write_config(folder: str, origin: str, simulator: tillway.Simulator) -> None:
    manual = {"message": "Transfer {amount}, and quote {reference}.", "bank_details": {"IBAN": "XX00 0000 0000 0000"}}
    config = {
        "public_url": f"{origin}/payments",
        "success_url": f"{origin}/orders/{{reference}}",
        "shop_name": "Django shop",
        "gateways": {**{name: simulator.config(name) for name in simulator.providers()}, "manual": manual},
    }
    Path(folder, "tillway.json").write_text(json.dumps(config))


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with (
        ThreadedWSGIServer(("127.0.0.1", int(os.environ.get("PORT", "8000"))), WSGIRequestHandler) as server,
        tempfile.TemporaryDirectory(prefix="django-shop-") as folder,
        tillway.Simulator() as simulator,
    ):
        origin = f"http://127.0.0.1:{server.server_port}"
        simulator.connect(f"{origin}/payments")
        write_config(folder, origin, simulator)

        os.environ.update(DJANGO_SETTINGS_MODULE="shop.settings", SHOP_DATA=folder, SHOP_SECRET=secrets.token_hex())
        django.setup()
        call_command("migrate", run_syncdb=True, verbosity=0, skip_checks=False)
        password = secrets.token_urlsafe(9)
        os.environ["DJANGO_SUPERUSER_PASSWORD"] = password
        call_command("createsuperuser", interactive=False, username="admin", email="admin@example.com", verbosity=0)

        # In production this is a process of its own: `manage.py tillway_worker`.
        threading.Thread(target=call_command, args=["tillway_worker"], daemon=True).start()
        server.set_app(StaticFilesHandler(get_wsgi_application()))
        print(f"Staff pages: {origin}/admin/ as admin, with the password {password}")
        print(f"Listening on {origin}", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
