"""The drivers and the simulator, each in a process of its own."""

import json
import subprocess
import urllib.error
import urllib.request
from collections.abc import Callable
from typing import Any

# A proxy in the environment must not get between a test and its own servers.
LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class PaymentError(Exception):
    """A driver's error. `fields` has its kind, code, provider_code and so on."""

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields["message"])
        self.fields = fields


class Gateway:
    """A driver. Its methods are a gateway's operations, and `process`; each takes keywords and gives plain data."""

    def __init__(self, process: "subprocess.Popen[str]", name: str, config: dict[str, Any]) -> None:
        self._process = process
        self._target = {"gateway": name, "config": {"gateways": {name: config}}}

    def __getattr__(self, call: str) -> Callable[..., Any]:
        def send(**arguments: Any) -> Any:
            assert self._process.stdin and self._process.stdout
            print(
                json.dumps({**self._target, "call": call, "arguments": arguments}), file=self._process.stdin, flush=True
            )
            answer = json.loads(self._process.stdout.readline())
            if "error" in answer:
                raise PaymentError(answer["error"])
            return answer["ok"]

        return send

    def deliver(self, webhook: dict[str, Any]) -> Any:
        """The context for a webhook of the simulator's."""
        return self.process(**{key: webhook[key] for key in ("raw_body", "headers", "query_string", "remote_addr")})


class Simulator:
    """The simulator's control API."""

    def __init__(self, control_url: str) -> None:
        self._control_url = control_url

    def call(self, provider: str, command: str, **arguments: Any) -> Any:
        url, headers = f"{self._control_url}/{provider}/{command}", {"Content-Type": "application/json"}
        try:
            with LOOPBACK.open(
                urllib.request.Request(url, json.dumps(arguments).encode(), headers), timeout=30
            ) as reply:
                return json.load(reply)
        except urllib.error.HTTPError as refusal:
            raise AssertionError(refusal.read().decode()) from None

    def config(self, provider: str) -> Any:
        return self.call(provider, "config")

    def act(self, provider: str, object_id: str, action: str, **fields: Any) -> Any:
        """Plays the buyer or the bank, and gives the webhooks."""
        return self.call(provider, "act", id=object_id, action={"type": action, **fields})["webhooks"]

    def exchanges(self, provider: str) -> Any:
        """The API calls that the provider has seen, oldest first."""
        return self.call(provider, "exchanges")
