"""Checks requests, as the simulator records them, against a provider's own OpenAPI files.

The files are not ours to ship. A test that needs them is skipped where they are absent.
"""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

import pytest
import yaml
from jsonschema import Draft4Validator, Draft202012Validator, ValidationError, validators

SPECS = Path(os.environ.get("TILLWAY_SPECS", Path(__file__).resolve().parents[3] / "shared" / "specs"))


class Spec:
    """One API description. Several files are merged as fragments; `base` is the part of a path that they leave out."""

    def __init__(self, *files: str, base: str = "") -> None:
        self.base = base
        self.document: dict[str, Any] = {"paths": {}, "components": {}}
        for name in files:
            if not (SPECS / name).exists():
                pytest.skip(f"{name} is absent; set TILLWAY_SPECS to the folder of the providers' OpenAPI files")
            text = (SPECS / name).read_text(encoding="utf-8-sig")
            part = json.loads(text) if name.endswith(".json") else yaml.safe_load(text)
            self.document.setdefault("openapi", part.get("openapi", "3.0"))
            self.document["paths"].update(part.get("paths", {}))
            for kind, entries in part.get("components", {}).items():
                self.document["components"].setdefault(kind, {}).update(entries)

    def describes(self, request: dict[str, Any]) -> bool:
        return self._operation(request) is not None

    def problems(self, request: dict[str, Any]) -> list[str]:
        """What is wrong with a request. A member that no schema declares counts, though OpenAPI would allow it."""
        found = self._operation(request)
        if found is None:
            return [f"no operation is {request['method']} {request['path']}"]
        operation, parameters, in_path = found
        given = {
            "path": in_path,
            "query": dict(parse_qsl(request["query"])),
            "header": {name.lower(): value for name, value in request["headers"]},
        }
        problems = []
        for parameter in map(self._resolve, parameters):
            name, place = parameter["name"], parameter["in"]
            value = given.get(place, {}).get(name.lower() if place == "header" else name)
            schema = self._resolve(parameter.get("schema", {}))
            if value is None and parameter.get("required"):
                problems.append(f"the {place} parameter {name} is required")
            elif value is not None and schema.get("type") == "string":
                problems += [f"{name}: {error.message}" for error in self._errors(value, schema)]
        declared = self._resolve(operation.get("requestBody", {}))
        schema = declared.get("content", {}).get("application/json", {}).get("schema")
        if not request["body"]:
            return problems + (["a body is required"] if declared.get("required") else [])
        body = json.loads(request["body"])
        if schema is None:
            return problems + (["the operation takes no JSON body"] if body else [])
        problems += [f"{error.json_path}: {error.message}" for error in self._errors(body, schema)]
        return problems + list(self._undeclared(body, [schema], "$"))

    def _operation(self, request: dict[str, Any]) -> tuple[Any, list[Any], dict[str, str]] | None:
        segments = request["path"].split("/")
        # A literal segment wins over a parameter.
        for template, item in sorted(self.document["paths"].items(), key=lambda entry: entry[0].count("{")):
            wanted, operation = (self.base + template).split("/"), item.get(request["method"].lower())
            pairs = list(zip(wanted, segments, strict=False))
            if operation and len(wanted) == len(segments) and all(a == b or a.startswith("{") for a, b in pairs):
                in_path = {a.strip("{}"): unquote(b) for a, b in pairs if a.startswith("{")}
                return operation, item.get("parameters", []) + operation.get("parameters", []), in_path
        return None

    def _resolve(self, node: Any) -> Any:
        while "$ref" in node:
            steps, node = node["$ref"].split("/")[1:], self.document
            for step in steps:
                node = node[step.replace("~1", "/").replace("~0", "~")]
        return node

    def _errors(self, value: Any, schema: Any) -> Iterator[ValidationError]:
        draft = Draft202012Validator if self.document["openapi"].startswith("3.1") else Draft4Validator

        def pattern(validator: Any, expression: str, instance: Any, parent: Any) -> Iterator[ValidationError]:
            try:
                re.compile(expression)
            except re.error:
                return  # ECMAScript syntax that Python lacks. The rest of the schema still applies.
            yield from draft.VALIDATORS["pattern"](validator, expression, instance, parent)

        def one_of(validator: Any, choices: Any, instance: Any, parent: Any) -> Iterator[ValidationError]:
            # Choices that only a discriminator tells apart often overlap.
            chosen = self._discriminated(instance, parent)
            yield from draft.VALIDATORS["anyOf"](validator, [chosen] if chosen else choices, instance, parent)

        checker = validators.extend(draft, {"pattern": pattern, "oneOf": one_of})
        yield from checker({"components": self.document["components"], "allOf": [schema]}).iter_errors(value)

    @staticmethod
    def _discriminated(value: Any, schema: Any) -> Any:
        rule = schema.get("discriminator", {})
        target = isinstance(value, dict) and rule.get("mapping", {}).get(value.get(rule.get("propertyName")))
        return {"$ref": target} if target else None

    def _undeclared(self, value: Any, schemas: list[Any], where: str) -> Iterator[str]:
        parts: list[Any] = []
        while schemas:
            part = self._resolve(schemas.pop())
            if not any(part is known for known in parts):
                parts.append(part)
                chosen = self._discriminated(value, part)
                schemas += part.get("allOf", []) + ([chosen] if chosen else part.get("oneOf", part.get("anyOf", [])))
        if isinstance(value, list):
            for index, item in enumerate(value):
                yield from self._undeclared(item, [p["items"] for p in parts if "items" in p], f"{where}[{index}]")
        elif isinstance(value, dict):
            closed = any(p.get("properties") for p in parts) and not any(p.get("additionalProperties") for p in parts)
            for name, member in value.items():
                own = [p["properties"][name] for p in parts if name in p.get("properties", {})]
                if closed and not own:
                    yield f"{where}.{name} is not declared"
                yield from self._undeclared(member, own, f"{where}.{name}")
