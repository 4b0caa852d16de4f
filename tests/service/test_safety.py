import json
import socket

import pytest
from tests.support import request
from tests.support.serving import upigen_serving

JSON = {"content-type": "application/json"}
BODY = json.dumps({"record": request()})


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        (JSON, 200),
        (
            {
                "content-type": "Application/JSON; charset=utf-8",
                "host": "localhost:1",
                "origin": "http://localhost:1",
            },
            200,
        ),
        (JSON | {"host": "other.example"}, 403),
        (JSON | {"host": "localhost.other.example"}, 403),
        (JSON | {"host": "other.example@localhost"}, 403),
        (JSON | {"origin": "https://other.example"}, 403),
        (JSON | {"origin": "http://127.0.0.1:1"}, 403),
        (JSON | {"origin": "null"}, 403),
        ({"content-type": "text/plain; application/json"}, 415),
        ({"content-type": "application/x-www-form-urlencoded"}, 415),
        ({}, 415),
    ],
)
def test_another_site_s_page_is_turned_away(sandbox, headers, status):
    response = sandbox.post("/api/records", content=BODY, headers=headers)
    assert response.status_code == response.json()["responseCode"] == status
    assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (b"", 400),
        (b"[]", 400),
        (b"\xff", 400),
        (b'{"record": "\\ud800"}', 400),
        (b'{"record": {}, "requestContext": NaN}', 400),
        (b'{"requestContext": ' + b"[" * 900 + b"]" * 900 + b"}", 400),
        (json.dumps(request()).encode(), 400),
        (b" " * 70_000 + BODY.encode(), 413),
        (iter([b" " * 10_000] * 7), 413),
    ],
    ids=range(9),
)
def test_a_bad_body_is_refused(sandbox, content, status):
    response = sandbox.post("/api/records", content=content, headers=JSON)
    assert response.status_code == response.json()["responseCode"] == status


def test_a_body_that_says_it_is_too_large_is_not_waited_for(sandbox):
    head = "POST /api/records HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    with socket.create_connection(("127.0.0.1", sandbox.base_url.port), timeout=30) as connection:
        connection.sendall(f"{head}Content-Length: 999999999\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_an_open_address_needs_credentials_before_it_listens(upigen, monkeypatch):
    monkeypatch.delenv("UPIGEN_USER", raising=False)
    monkeypatch.delenv("UPIGEN_PASSWORD", raising=False)
    run = upigen("serve", "--host", "0.0.0.0", "--port", "0")
    assert (run.status, "UPIGEN_PASSWORD" in run.err) == (2, True)
    monkeypatch.setenv("UPIGEN_USER", "ops")
    assert upigen("serve", "--port", "0").status == 2


def test_credentials_guard_every_route():
    environment = {"UPIGEN_USER": "ops", "UPIGEN_PASSWORD": "pä:ss"}
    with (
        upigen_serving("--allow-host", "upi.example", **environment) as server,
        server.client() as client,
    ):
        for path in ("/", "/static/main.js", "/openapi.json", "/api/health"):
            assert client.get(path).headers["www-authenticate"].startswith("Basic")
            assert client.get(path, auth=("ops", "pä")).json()["responseCode"] == 401
            assert client.get(path, headers={"authorization": "Basic !"}).status_code == 401
            proxied = {"host": "upi.example", "origin": "https://upi.example"}
            assert client.get(path, auth=("ops", "pä:ss"), headers=proxied).status_code == 200


def test_a_port_in_use_or_a_missing_library_exits_2(upigen, sandbox):
    assert "Cannot listen" in upigen("serve", "--port", sandbox.base_url.port).err
    assert "no such library" in upigen("serve", "--library", "no.db").err
