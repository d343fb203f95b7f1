"""Writes a first corpus for each fuzz target, mostly from the conformance cases and the manual."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

FUZZ = Path(__file__).resolve().parent
ROOT = FUZZ.parent
DATABASES = [
    "postgres://shop:p%40ss@[::1]:6432/books?sslmode=require&connect_timeout=5&channel_binding=prefer",
    "postgresql:///books?host=/run/postgresql&user=shop&options=-c%20search_path%3Dpay",
    "mysql://shop:pass@localhost:3306/books?sslmode=verify-full&sslrootcert=ca.pem",
    "sqlite://ledger.db",
]

Seeds = Iterator[tuple[str, bytes]]


def joined(*parts: str) -> bytes:
    return "\0".join(parts).encode(errors="replace")


def from_case(number: int, case: dict[str, Any]) -> Seeds:
    given = case["input"]
    body = given.get("raw_body") or urlencode(given.get("body_params") or {})
    query = given.get("query_string") or urlencode(given.get("query_params") or {})
    method = given.get("method", "POST")
    headers = {name: "".join(value) for name, value in (given.get("headers") or {}).items()}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    head = f"{method} {given.get('remote_addr', '127.0.0.1')} {query}\n{lines}"
    reply = (case.get("api") or [{}])[-1].get("body", "")
    reply = reply if isinstance(reply, str) else json.dumps(reply)
    choice = number.to_bytes(2, "little")

    yield "webhook", choice + joined(head, body)
    config = json.dumps({"gateways": {case["provider"]: case["config"]}}).replace("{api}", "https://api.example")
    yield from [("config", joined(config)), ("c_abi", b"\4" + joined("{}", config))]
    yield ("json", joined(body)) if body[:1] == "{" else ("form", joined(headers.get("Content-Type", ""), body))
    start = f"{method} /hook?{query} HTTP/1.1\r\n{lines}"
    length = len(joined(body))
    for target in ("capture", "simulator_http"):
        yield target, joined(f"{start}Content-Length: {length}\r\n\r\n{body}")
        yield target, joined(f"{start}Transfer-Encoding: chunked\r\n\r\n{length:x}\r\n{body}\r\n0\r\n\r\n")
    for amount in re.findall(r"\d+\.\d+", body):
        yield "decimal", b"\2" + amount.encode()
    for key in case["config"].values():
        if "-----BEGIN" in str(key):
            yield "jws", str(key).encode()
    if token := re.search(r"eyJ[\w-]+\.([\w-]+)\.[\w-]+", body + query):
        yield "jws", token[0].encode()
        # The signer wraps the claims in a token again.
        body = base64.urlsafe_b64decode(token[1] + "==").decode(errors="replace")
    if case["expect"].get("status") == "processed":
        yield "signed_webhook", choice + joined(head, body, reply)
        yield "routes", joined(f"/webhooks/{case['provider']}", head, body, reply)
        yield "routes", joined(f"/return/{case['provider']}?tillway=TOKEN", head, body, reply)
        yield "c_abi", b"\0" + joined(json.dumps({**given, "provider_id": case["provider"]}), body, reply)
        yield from calls(case["provider"], reply)


def calls(provider: str, reply: str) -> Seeds:
    order = {"amount": 250000, "currency": "MYR", "reference": "ORD-2", "return_url": "https://shop.example/"}
    for operation, arguments in [("create_checkout", order), ("retrieve_payment_intent", {"payment": "id"})]:
        yield "c_abi", b"\1" + joined(f"{provider} {operation}", json.dumps(arguments), reply)
    yield "c_abi", b"\2" + joined("start", json.dumps({"gateway": provider, **order}), reply)


def operations() -> Seeds:
    """Each operation of the C ABI, with every argument that has a plain type."""
    api = json.loads((ROOT / "bridge/api.json").read_bytes())

    def example(name: str, schema: Any) -> object:
        if "integer" in str(schema):
            return 2599
        return {"currency": "USD", "gateway": "manual"}.get(name, "ORD-2" if "'string'" in str(schema) else None)

    for choice, group, prefix in [(b"\1", "gateway", "stripe "), (b"\2", "payments", ""), (b"\4", "functions", "")]:
        for operation in api[group]:
            model = api["$defs"].get((operation["fields"] or {}).get("$ref", "").split("/")[-1], {})
            schemas = {param["name"]: param["schema"] for param in operation["params"]}
            schemas |= {name: field.get("type") for name, field in model.get("properties", {}).items()}
            values = {name: example(name, [schema]) for name, schema in schemas.items()}
            arguments = {name: value for name, value in values.items() if value and not name.endswith("_url")}
            yield "c_abi", choice + joined(prefix + operation["name"], json.dumps(arguments), "{}")
            task = {"target": group, "operation": operation["name"], "arguments": arguments, "listeners": ["*"]}
            yield "c_abi", b"\3" + joined(json.dumps(task), '{"result": true}')


def seeds() -> Seeds:
    yield from operations()
    files = sorted((ROOT / "tests/conformance/webhooks").iterdir())
    cases = [case for file in files for case in json.loads(file.read_bytes())]
    for number, case in enumerate(cases):
        yield from from_case(number, case)
    for page in (ROOT / "docs").rglob("*.md"):
        for config in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL):
            config = re.sub(r"\$\{(\w+)\}", r"${\1:-example}", config)
            yield from (("config", config.encode(encoding)) for encoding in ("utf-8", "utf-16"))
    for address in DATABASES:
        yield "config", f'database = "{address}"'.encode()
    for path in ("/pay/TOKEN", "/status/TOKEN", "/status", "/return/manual"):
        for method in ("GET", "POST"):
            yield "routes", joined(path, method, "proof=<planted>&reference=<planted>&email=a@example.com")


if __name__ == "__main__":
    for target, seed in seeds():
        folder = FUZZ / "corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha256(seed).hexdigest()).write_bytes(seed)
