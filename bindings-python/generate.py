"""Writes the package's types, methods and Django signals from bridge/api.json. With --check, only compares them."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
OUTPUT = HERE / "python/tillway/_generated"
API = json.loads((HERE.parent / "bridge/api.json").read_text())
DEFS = API["$defs"]

# These two are all that a first webhook loads.
WEBHOOK_ENUMS = ["WebhookEventType", "WebhookProcessingStatus"]
HAND_WRITTEN = {"WebhookInput": ".._native", "WebhookCapabilities": ".._values", "WebhookReason": ".._values"}
LEFT_OUT = ["ErrorDetails", "HostGateway", "SimulatorOptions", "WebhookContext"]
KEPT_OUT_OF_REPR = re.compile(r"secret|token|^(billing_)?details$|^headers$|^body|^fields$|^(pay|status)_url$")
# Hand-written bases that add helpers to a generated class.
BASES = {"Payment": "StatusHelpers", "PaymentMethodType": "Listed", "PaymentStatus": "StatusGroups"}
SCALARS = {"string": "str", "integer": "int", "boolean": "bool", "null": "None"}

Schema = Any


def name_of(schema: Schema) -> str:
    return str(schema["$ref"].rsplit("/", 1)[1])


def is_enum(schema: Schema) -> bool:
    return "oneOf" in schema and all("const" in variant for variant in schema["oneOf"])


def as_object(schema: Schema) -> Schema:
    """A tagged union of objects becomes one model, with the fields of all its variants."""
    if "oneOf" not in schema:
        return schema
    fields = {name: field for variant in schema["oneOf"] for name, field in variant["properties"].items()}
    tag = {"enum": [variant["properties"]["type"]["const"] for variant in schema["oneOf"]]}
    return {**schema, "properties": {**fields, "type": tag}, "required": ["type"]}


ENUMS = [name for name, schema in DEFS.items() if is_enum(schema)]
MODELS = [
    name
    for name, schema in DEFS.items()
    if name not in [*ENUMS, *HAND_WRITTEN, *LEFT_OUT] and "properties" in as_object(schema)
]


def hint(schema: Schema, *, loose: bool = False, optional: bool = False) -> str:
    """The annotation of a schema. A loose one is for arguments, where maps and texts stand for models and enums."""
    parts = list(dict.fromkeys([*alternatives(schema, loose), *(["None"] if optional else [])]))
    return "Any" if "Any" in parts else " | ".join(sorted(parts, key=lambda part: part == "None"))


def alternatives(schema: Schema, loose: bool) -> list[str]:
    if schema is True:
        return ["Any"]
    if "$ref" in schema:
        name = name_of(schema)
        if name in ENUMS:
            return [name, "str"] if loose else [name]
        if name in MODELS:
            return [name, "Mapping[str, Any]"] if loose else [name]
        return [name] if name in HAND_WRITTEN else alternatives(DEFS[name], loose)
    if "anyOf" in schema:
        return [part for option in schema["anyOf"] for part in alternatives(option, loose)]
    if "enum" in schema:
        return [f"Literal{json.dumps(schema['enum'])}"]
    kind = schema.get("type")
    if isinstance(kind, list):
        return [part for one in kind for part in alternatives({**schema, "type": one}, loose)]
    if "prefixItems" in schema:
        return [f"tuple[{', '.join(hint(item) for item in schema['prefixItems'])}]"]
    if kind == "array":
        return [f"{'Sequence' if loose else 'list'}[{hint(schema['items'], loose=loose)}]"]
    if kind == "object":
        return ["Mapping[str, Any]" if loose else f"dict[str, {hint(schema.get('additionalProperties', True))}]"]
    return [SCALARS[kind] if kind else "Any"]


def describe(schema: Schema) -> str:
    return "" if schema is True else str(schema.get("description", ""))


def docstring(text: str, depth: int, arguments: dict[str, str] | None = None) -> list[str]:
    text = text.replace("\\", "\\\\").replace("::", ".")
    blocks = [textwrap.fill(" ".join(block.split()), 104) for block in text.split("\n\n") if block]
    lines = [
        textwrap.fill(f"{name}: {' '.join(doc.split())}", 104, initial_indent="    ", subsequent_indent="        ")
        for name, doc in (arguments or {}).items()
        if doc
    ]
    body = "\n\n".join([*blocks, *(["\n".join(["Args:", *lines])] if lines else [])])
    end = "\n" if "\n" in body else " " * body.endswith('"')
    return textwrap.indent(f'"""{body}{end}"""', "    " * depth).splitlines() if body else []


def member_name(value: str) -> str:
    return re.sub(r"\W", "_", value).upper()


def enum(name: str) -> list[str]:
    lines = [f"class {name}({BASES.get(name, 'TextEnum')}):", *docstring(describe(DEFS[name]), 1)]
    for variant in DEFS[name]["oneOf"]:
        lines += [f'    {member_name(variant["const"])} = "{variant["const"]}"', *docstring(describe(variant), 1)]
    return lines


def default(schema: Schema, annotation: str) -> str:
    value = None if schema is True else schema.get("default")
    if value is None:
        return "default=None"
    if annotation in ENUMS:
        return f"default={annotation}.{member_name(value)}"
    if isinstance(value, list | dict):
        factory = annotation.split("[")[0]
        return f"default_factory=lambda: {factory}()" if factory in MODELS else f"default_factory={factory}"
    return f"default={value!r}"


def model(name: str, class_name: str = "") -> list[str]:
    schema = as_object(DEFS[name])
    lines = ["@dataclass(frozen=True, kw_only=True)", f"class {class_name or name}({BASES.get(name, 'Model')}):"]
    lines += docstring(describe(schema), 1)
    for field_name, field in schema["properties"].items():
        required = field_name in schema.get("required", [])
        annotation = hint(field, optional=not required and (field is True or field.get("default") is None))
        options = [] if required else [default(field, annotation)]
        options += ["repr=False"] if KEPT_OUT_OF_REPR.search(field_name) else []
        value = f" = field({', '.join(options)})" if options else ""
        value = re.sub(r"^ = field\(default=([^,]*)\)$", r" = \1", value)
        lines += [f"    {field_name}: {annotation}{value}", *docstring(describe(field), 1)]
    return lines


def method(operation: Schema, asynchronous: bool) -> list[str]:
    """Every argument goes to `_call` by name. A model's fields are keywords, and `fields` is the model itself."""
    name, result = operation["name"], hint(operation["result"])
    params = {param["name"]: hint(param["schema"], loose=True) for param in operation["params"]}
    required = [index for index, annotation in enumerate(params.values()) if not annotation.endswith("None")]
    signature = ["self"]
    for index, (param, annotation) in enumerate(params.items()):
        signature.append(f"{param}: {annotation}{' = None' * (index > max(required, default=-1))}")
    fields = DEFS[name_of(operation["fields"])]["properties"] if operation["fields"] else {}
    if fields:
        signature += [f"fields: {hint(operation['fields'], loose=True, optional=True)} = None", "*"]
        signature += [f"{key}: {hint(field, loose=True, optional=True)} = None" for key, field in fields.items()]
    checked = {key: f"as_input({key})" for key, annotation in params.items() if annotation == "WebhookInput"}
    values = ", ".join(f'"{key}": {checked.get(key, key)}' for key in [*params, *fields])
    call = f'{"await " * asynchronous}self._call("{name}", {{{values}}}{", fields" * bool(fields)})'
    body = [call] if result == "None" else [f"result: {result} = decode({result}, {call})", "return result"]
    return [
        f"    {'async ' * asynchronous}def {name}({', '.join(signature)}) -> {result}:",
        *docstring(operation["description"], 2, {key: describe(field) for key, field in fields.items()}),
        *(f"        {line}" for line in body),
    ]


def calls(group: str, asynchronous: bool = False) -> list[str]:
    prefix = "Async" * asynchronous
    lines = [f"class {prefix}{group.title()}Calls({prefix}Caller):"]
    lines += [line for operation in API[group] for line in method(operation, asynchronous)]
    # Inside a class with a method named `list`, that name is no longer the type.
    shadowed = any(operation["name"] == "list" for operation in API[group])
    return [re.sub(r"\blist\[", "builtins.list[", line) for line in lines] if shadowed else lines


def driver() -> list[str]:
    lines = ["class DriverMethods:"]
    for operation in API["driver"]:
        params = "".join(f", {param['name']}: {hint(param['schema'])}" for param in operation["params"])
        lines += [f"    def {operation['name']}(self{params}, /) -> {hint(operation['result'])}:"]
        lines += docstring(operation["description"], 2)
        lines += [f'        raise UnsupportedError("this gateway has no {operation["name"]}")']
    return lines


def signals() -> list[str]:
    lines = ["any_event = Signal()", '"""Every event, after its own signal. Arguments: `event`, `payment`."""']
    for name, arguments in [("EventType", "`event`, `payment`"), ("NoticeType", "`notice`")]:
        for variant in DEFS[name]["oneOf"]:
            lines += ["", f"{member_name(variant['const']).lower()} = Signal()"]
            lines += docstring(f"{describe(variant)} Arguments: {arguments}.", 0)
    return lines


def module(name: str, lines: list[str], exports: list[str] | None = None) -> str:
    """Adds every import that a generated module could need, and lets ruff remove the rest."""
    imports = {
        "collections.abc": ["Mapping", "Sequence"],
        "dataclasses": ["dataclass", "field"],
        "django.dispatch": ["Signal"],
        "typing": ["Any", "Literal"],
        ".._calls": ["AsyncCaller", "Caller", "as_input"],
        ".._codec": ["Model", "StatusHelpers", "decode"],
        ".._enum": ["Listed", "StatusGroups", "TextEnum"],
        ".._errors": ["UnsupportedError"],
        ".enums": [enum for enum in ENUMS if enum not in WEBHOOK_ENUMS],
        ".webhook_enums": WEBHOOK_ENUMS,
        ".models": MODELS,
    }
    head = ["# Generated from bridge/api.json by `make generate`. Do not edit."]
    head += ["from __future__ import annotations", "import builtins"]
    head += [f"from {source} import {', '.join(names)}" for source, names in imports.items() if source != f".{name}"]
    head += [f"from {source} import {model}" for model, source in HAND_WRITTEN.items()]
    text = "\n".join([*head, *([f"__all__ = {exports}"] if exports else []), *lines, ""])
    for command in (["check", "--fix-only", "--select", "F401,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(OUTPUT / f"{name}.py")]
        text = subprocess.run(ruff, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout
    return text


def modules() -> dict[str, str]:
    enums = [name for name in ENUMS if name not in WEBHOOK_ENUMS]
    contents = {
        "webhook_enums": ([line for name in WEBHOOK_ENUMS for line in enum(name)], WEBHOOK_ENUMS),
        "enums": ([line for name in enums for line in enum(name)], enums),
        "models": ([line for name in MODELS for line in model(name)], MODELS),
        "context": (model("WebhookContext", "ContextFields"), []),
        "gateway": (calls("gateway") + calls("gateway", asynchronous=True), []),
        "payments": (calls("payments") + calls("payments", asynchronous=True), []),
        "simulator": (calls("simulator"), []),
        "driver": (driver(), []),
        "../django/signals": (signals(), []),
    }
    return {f"{name}.py": module(name, lines, exports) for name, (lines, exports) in contents.items()}


def main() -> None:
    for name, text in modules().items():
        path = OUTPUT / name
        if "--check" not in sys.argv:
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            sys.exit(f"{path} is out of date: run `make generate`")


if __name__ == "__main__":
    main()
