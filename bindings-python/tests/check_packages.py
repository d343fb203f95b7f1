"""The packages in dist/, installed outside the checkout. `make test-python-package` builds them and runs this."""

import os
import tarfile
import zipfile

import pytest
import tillway

MEMORY = """
import resource, tillway

with tillway.Simulator(["stripe"]) as simulator:
    config, sent = {"gateways": {"stripe": simulator.config("stripe")}}, simulator.sample_event("stripe")
processor, body, headers = tillway.WebhookProcessor(config), sent.raw_body, sent.headers
now = int(sent.get_header("stripe-signature")[0].split(",")[0][2:])

def peak_after(count):
    for number in range(count):
        forged = number % 10 == 0
        request = tillway.WebhookInput(body + b" " * forged, {**headers, "X-Id": str(number)}, provider_id="stripe")
        context = processor.process(request, now=now)
        assert (context.event_type, context.reference) == ((None, None) if forged else ("payment.succeeded", "ORD-1"))
        if number % 50 < 2:
            context.raw_data, context.raw_input.headers, context.validation_failure_reason
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

print(peak_after(20_000), peak_after(1_000_000))
"""


@pytest.fixture
def wheel(root):
    [path] = (root / "dist").glob(f"tillway-{tillway.__version__}-cp310-abi3-*.whl")
    return path


@pytest.fixture
def install(run_python, tmp_path):
    """Installs into a new environment, and gives a function that runs its interpreter."""

    def install(*arguments, **environment):
        run_python("-m", "venv", "--without-pip", "venv")
        python = tmp_path / "venv/bin/python"
        run_python("-m", "pip", "--python", python, "install", *arguments, PYTHONPATH="", **environment)
        return lambda *arguments: run_python(*arguments, python=python, PYTHONPATH="")

    return install


@pytest.fixture
def check(examples, tmp_path):
    def check(run):
        example = next(
            code for page in ("README.md", "docs/python.md") for code in examples(page) if "Payments" in code
        )
        assert "ORD-1" in run("-c", example)
        assert run("-c", "import tillway; print(tillway.__file__)").startswith(str(tmp_path))
        assert run(tmp_path / "venv/bin/tillway", "--version").split() == ["tillway", tillway.__version__]

    return check


def test_the_wheel_is_small_and_whole(root, wheel):
    assert wheel.stat().st_size <= 8_000_000
    source = root / "bindings-python/python"
    files = {str(path.relative_to(source)) for path in source.rglob("*") if path.is_file() and path.suffix != ".pyc"}
    assert sorted(name for name in zipfile.ZipFile(wheel).namelist() if name.startswith("tillway/")) == sorted(files)


def test_the_wheel_installs_with_no_toolchain_and_runs_the_readme(wheel, install, check, tmp_path):
    check(install("--no-index", wheel, PATH=str(tmp_path)))


def test_memory_stays_flat_over_a_million_webhooks(wheel, install):
    warm, after = map(int, install("--no-index", wheel)("-c", MEMORY).split())
    assert after - warm < 2048, "kilobytes"


def test_the_sdist_holds_the_sources_and_no_binary(root):
    with tarfile.open(root / f"dist/tillway-{tillway.__version__}.tar.gz") as sdist:
        names = {name.split("/", 1)[1] for name in sdist.getnames()}
    assert {"pyproject.toml", "Cargo.lock", "LICENSE", "core/src/lib.rs", "bindings-python/src/lib.rs"} <= names
    assert not [name for name in names if name.endswith((".so", ".pyc"))]


@pytest.mark.skipif("FROM_SOURCE" not in os.environ, reason="it compiles everything anew: make test-python-source")
@pytest.mark.parametrize("source", ["git+file://{root}", "{root}/dist/tillway-{version}.tar.gz"])
def test_it_installs_from_source(root, install, check, source):
    check(install(source.format(root=root, version=tillway.__version__), MATURIN_PEP517_ARGS="--profile dev"))
