"""Shows that a test fails when its rule is taken out of the ledger.

A copy of the source is compiled once, with each rule in rules.toml behind a switch. The source itself is never changed.
With --check, nothing is compiled: it only makes sure that each rule and test can still be found.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
COPY = TARGET / "mutations"
LEDGER = Path("core/src/ledger")
SWITCH = "TILLWAY_RULE_TAKEN_OUT"


@dataclass(frozen=True)
class Rule:
    guarantee: str
    name: str
    file: str
    code: str
    instead: str
    test: str

    def switched(self, source: str) -> str:
        """The source, with this rule behind its switch."""
        before, expression, after = re.split("<<|>>", self.code)
        original = before + expression + after
        if source.count(original) != 1:
            sys.exit(f"{self.name}: `{original}` is in {self.file} {source.count(original)} times; mend rules.toml")
        is_out = f'std::env::var("{SWITCH}").is_ok_and(|rule| rule == {json.dumps(self.name)})'
        return source.replace(original, f"{before}(if {is_out} {{ {self.instead} }} else {{ {expression} }}){after}")

    def check_test(self) -> None:
        binary, module, *_, function = re.split(" |::", self.test)
        if f"fn {function}(" not in (ROOT / "core/tests" / binary / f"{module}.rs").read_text():
            sys.exit(f"{self.name}: there is no test {self.test}; mend rules.toml")

    def outcome(self, binaries: dict[str, str], *, taken_out: bool) -> str:
        binary, test = self.test.split()
        environment = {**os.environ, SWITCH: self.name if taken_out else ""}
        command = [binaries[binary], "--exact", test]
        run = subprocess.run(command, cwd=COPY / "core", env=environment, capture_output=True, text=True, check=False)
        # A test that is not found, or a binary that dies, is neither.
        found = re.search(r"^test result: .* 1 (passed|failed);", run.stdout, re.MULTILINE)
        return found[1] if found else "did not run"


def build(sources: dict[str, str], names: set[str]) -> dict[str, str]:
    """Compiles these test binaries in a copy that has these sources, and gives their paths."""
    shutil.rmtree(COPY, ignore_errors=True)
    unwanted = shutil.ignore_patterns(".*", "target", "dist", "node_modules", "vendor")
    shutil.copytree(ROOT, COPY, symlinks=True, ignore=unwanted)
    for file, source in sources.items():
        (COPY / LEDGER / file).write_text(source)
    command = ["cargo", "test", "--locked", "--no-run", "-p", "tillway", *(f"--test={name}" for name in names)]
    command += ["--message-format=json-render-diagnostics", f"--target-dir={TARGET}"]
    # A profile of its own keeps this build apart from the true one, while the dependencies are shared.
    command += ["--config=profile.dev.package.tillway.incremental=false"]
    output = subprocess.run(command, cwd=COPY, stdout=subprocess.PIPE, text=True, check=True).stdout
    messages = [json.loads(line) for line in output.splitlines()]
    return {message["target"]["name"]: message["executable"] for message in messages if message.get("executable")}


def main() -> int:
    rules = [Rule(**row) for row in tomllib.loads(Path(__file__).with_name("rules.toml").read_text())["rule"]]
    sources = {rule.file: (ROOT / LEDGER / rule.file).read_text() for rule in rules}
    for rule in rules:
        rule.check_test()
        sources[rule.file] = rule.switched(sources[rule.file])
    if sys.argv[1:] == ["--check"]:
        print(f"All {len(rules)} rules can be taken out.")
        return 0

    sources["mod.rs"] = "#![allow(unused_parens)]\n" + sources.get("mod.rs", (ROOT / LEDGER / "mod.rs").read_text())
    binaries = build(sources, {rule.test.split()[0] for rule in rules})
    proved = 0
    for rule in rules:
        kept, without = (rule.outcome(binaries, taken_out=taken_out) for taken_out in (False, True))
        proved += (kept, without) == ("passed", "failed")
        print(f"{rule.guarantee}: {rule.name}\n    {rule.test}: {kept} with it, {without} without", flush=True)
    print(f"For {proved} of {len(rules)} rules, the test passes with the rule and fails without it.")
    return int(proved != len(rules))


if __name__ == "__main__":
    sys.exit(main())
