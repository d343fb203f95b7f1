import base64
import json
import threading
from enum import Enum
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import tillway

FILES = sorted((Path(__file__).resolve().parents[2] / "tests/conformance/webhooks").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_bytes())]


class CannedApi(BaseHTTPRequestHandler):
    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        wanted = (self.command, self.path.split("?")[0])
        found = (route for route in self.server.routes if (route["method"], route["path"]) == wanted)
        route = next(found, {"status": 404, "body": ""})
        body, headers = route.get("body"), route.get("headers", {})
        if not isinstance(body, str):
            body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
        self.send_response(route["status"])
        for name, value in {**headers, "Content-Length": len(body.encode()), "Connection": "close"}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    do_GET = do_POST = answer

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def api():
    with ThreadingHTTPServer(("127.0.0.1", 0), CannedApi) as server:
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_the_cases_are_there():
    assert len(FILES) >= 15


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case, api):
    def fill_in(value):
        return json.loads(json.dumps(value).replace("{api}", f"http://127.0.0.1:{api.server_port}"))

    api.routes = fill_in(case.get("api", []))
    fields = {"provider_id": case["provider"], **case["input"], "headers": fill_in(case["input"].get("headers", {}))}
    if "raw_body_base64" in fields:
        fields["raw_body"] = base64.b64decode(fields.pop("raw_body_base64"))
    processor = tillway.WebhookProcessor({"gateways": {case["provider"]: fill_in(case["config"])}})

    context = processor.process(tillway.WebhookInput(**fields), now=case["now"])

    for key, expected in case["expect"].items():
        actual = getattr(context, key)
        assert actual == expected, f"{key}: {case['basis']}"
        assert type(actual.value if isinstance(actual, Enum) else actual) is type(expected)
