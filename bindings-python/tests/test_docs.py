import re

CALL_THE_WSGI_EXAMPLE = """
import io

request = simulator.sample_event("stripe")
environ = {
    "REQUEST_METHOD": "POST",
    "PATH_INFO": "/webhooks/stripe",
    "CONTENT_LENGTH": str(len(request.raw_body)),
    "HTTP_STRIPE_SIGNATURE": request.get_header("stripe-signature")[0],
    "wsgi.input": io.BytesIO(request.raw_body),
}
payment_routes(environ, lambda status, headers: print(status))
"""


def test_the_python_page(examples, run_python):
    first, *others = examples("docs/python.md")
    assert run_python("-c", first).splitlines()[1:] == ["Fulfil ORD-1", "partially_refunded"]
    assert run_python("-W", "error", "-c", "\n".join([*others, CALL_THE_WSGI_EXAMPLE])) == "200 OK\n"


def test_the_django_page_in_a_new_project(examples, run_python, tmp_path):
    run_python("-m", "django", "startproject", "project", ".")
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop/__init__.py").touch()
    for block in examples("docs/django.md"):
        with open(tmp_path / re.match(r"# (\S+)", block)[1], "a") as file:
            file.write(block)
    assert "no issues" in run_python("manage.py", "check")
    run_python("manage.py", "makemigrations", "shop")
    assert run_python("manage.py", "test", "shop").count("Fulfil order 1") == 1
    assert not (tmp_path / "tillway.db").exists()


def test_the_types_catch_a_users_mistakes(root, run_python, tmp_path):
    (tmp_path / "user.py").write_text("""
import tillway

payments = tillway.Payments({})
payments.on("payment.succeeded", lambda event: event.payment)
paid: bool = payments.start(reference="ORD-1", amount=2599).is_paid
amount: int | None = tillway.WebhookProcessor({}).process(tillway.WebhookInput(b"")).amount
payments.start(reference="ORD-1", amount=25.99)  # type: ignore[arg-type]
payments.get("ORD-1").state  # type: ignore[attr-defined]
tillway.WebhookInput(raw_body={})  # type: ignore[arg-type]
tillway.Paymnets  # type: ignore[attr-defined]
""")
    assert "Success" in run_python(
        "-m", "mypy", "--strict", "user.py", MYPYPATH=str(root / "bindings-python/python"), PYTHONPATH=""
    )
