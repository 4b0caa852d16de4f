import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from jsonschema import Draft4Validator
from tests.support import examples, record, request, with_check_character, write_lines
from tests.support.serving import serving, upigen_serving
from upigen.library import Library

CODE = record()["Identifier"]["UPI"]


def body(response, status=200):
    content = response.json()
    assert response.status_code == content["responseCode"] == status, content
    assert status == 200 or content["message"]
    return content


def post(client, document, query="", **envelope):
    return client.post(f"/api/records{query}", json={"record": document, **envelope})


def test_a_record_is_retrieved_by_product_and_by_code(sandbox):
    context = {"id": ["</script>", 1, None]}
    expected = {"record": record(), "local": False, "message": "Success", "responseCode": 200}
    assert body(post(sandbox, request(), requestContext=context)) == expected | {
        "requestContext": context
    }
    assert body(sandbox.get(f"/api/records/{CODE}")) == expected


def test_a_miss_is_created_only_when_that_is_allowed(sandbox):
    example = examples("Rates.Swap.Cross_Currency_Fixed_Float_NDS")[0]
    miss = body(post(sandbox, example["request"], "?create=false"))
    assert (miss["record"], bool(miss["message"])) == (
        example["product"] | {"Identifier": {"UPI": ""}},
        True,
    )
    created = body(post(sandbox, example["isin_requests"][0]))
    assert (created["local"], "not DSB" in created["message"]) == (True, True)
    code = created["record"]["Identifier"]["UPI"]
    assert body(sandbox.get(f"/api/records/{code}")) == created
    assert body(sandbox.get("/api/search", params={"query": code}))["localCodes"] == [code]
    underivable = body(post(sandbox, request("Rates.Option.Debt_Option")))
    assert (underivable["record"]["Identifier"], list(underivable["notDerived"])) == (
        {"UPI": ""},
        ["Derived.UnderlierName"],
    )


@pytest.mark.parametrize("has_library", [False, True])
def test_no_other_library_creates(tmp_path, has_library):
    Library.create(tmp_path / "upi.db").close()
    with (
        upigen_serving(*["--library", tmp_path / "upi.db"] * has_library) as server,
        server.client() as client,
    ):
        assert body(post(client, request()))["record"]["Identifier"] == {"UPI": ""}
        body(client.get(f"/api/records/{CODE}"), 404)
        assert body(client.get("/api/search?query=swap"))["totalResults"] == 0
        assert body(client.get("/api/health"))["library"] == ("records" if has_library else "none")


def test_a_refusal_has_the_command_line_s_faults(sandbox, upigen):
    bad = request(UnderlierID="USD-SOFT", ReferenceRateTermValue=0)
    refusal = body(post(sandbox, bad, requestContext=7), 400)
    assert refusal["Errors"] == upigen("derive", write_lines("in.jsonl", [bad])).lines[0]["Errors"]
    assert (len(refusal["Errors"]), refusal["requestContext"]) == (2, 7)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/api/records/QZ2093849381", 400),
        ("GET", "/api/records/%00%ff", 400),
        ("GET", f"/api/records/{with_check_character('QZ999999999')}", 404),
        ("GET", "/api/search?pageNum=0", 400),
        ("GET", "/api/search?pageSize=1001", 400),
        ("GET", "/api/search?pageNum=" + "9" * 30, 400),
        ("GET", "/api/schemas?schemaName=../../pyproject.toml", 404),
        ("GET", "/static/%2e%2e/page.html.jinja", 404),
        ("GET", "/static/%00", 404),
        ("GET", "/static/" + "a" * 5000, 404),
        ("GET", "/static/", 404),
        ("GET", "/form/Nothing", 404),
        ("GET", "/docs", 404),
        ("DELETE", f"/api/records/{CODE}", 405),
        ("POST", "/api/records?create=perhaps", 400),
    ],
)
def test_every_error_has_the_envelope(sandbox, method, path, status):
    assert body(sandbox.request(method, path), status)["message"]


@pytest.mark.parametrize(
    ("query", "use_cases"),
    [
        ("libor AUD", ["Basis"]),
        ("EUR-EuroSTR-COMPOUND srccsp usd", ["Fixed_Float"]),
        ("NA/Fwd NDF", ["NDF"]),
        ("libor INR", []),
        ("ndf or basis", []),
        ("'; DROP TABLE records; --", []),
        ("%", []),
        ("é\0", []),
    ],
)
def test_search_takes_plain_words(sandbox, query, use_cases):
    found = body(sandbox.get("/api/search", params={"query": query}))
    assert (
        [record["Header"]["UseCase"] for record in found["records"]],
        found["totalResults"],
    ) == (
        use_cases,
        len(use_cases),
    )


def test_search_pages_count_from_1_and_see_only_a_record_s_newest_version(sandbox, sandbox_path):
    label = "Rates.Forward.FRA_Index"
    renamed = record(label, 100, LastUpdateDateTime="2026-01-01T00:00:00")
    renamed["Derived"]["UnderlierName"] = renamed["Attributes"]["ReferenceRate"] = "CZK-CZEONIA"
    with Library(sandbox_path) as library:
        library.import_records([*(record(label, number) for number in range(100, 106)), renamed])
    pages = [
        body(sandbox.get(f"/api/search?query=pribor&pageSize=2&pageNum={n}")) for n in (1, 2, 3, 4)
    ]
    assert [record for page in pages for record in page["records"]] == [
        record(label, n) for n in range(101, 106)
    ]
    assert {page["totalResults"] for page in pages} == {5}
    assert body(sandbox.get("/api/search?query=czeonia"))["records"] == [renamed]


def test_a_schema_stands_alone(sandbox):
    name = "Request.Rates.Swap.Fixed_Float.UPI"
    assert name in body(sandbox.get("/api/schemas?names"))["names"]
    validator = Draft4Validator(
        body(sandbox.get("/api/schemas", params={"schemaName": name}))["schema"]
    )
    assert [
        validator.is_valid(request(NotionalCurrency=currency)) for currency in ("EUR", "EURO")
    ] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("label", "meanings"),
    [
        (
            "Rates.Swap.Fixed_Float",
            ["Swap", "Rates", "Fixed - Floating", "Constant", "Single Currency", "PHYS"],
        ),
        ("Other.Other.Undefined", ["Swap", "Credit", "", "", "", ""]),
        (
            "Foreign_Exchange.Swap.FX_Swap",
            [
                "Swap",
                "Foreign Exchange",
                "Forward-Forward Swap",
                "Not applicable",
                "Not applicable",
                "PHYS",
            ],
        ),
    ],
)
def test_the_cfi_code_is_explained(sandbox, label, meanings):
    reply = body(post(sandbox, request(label), "?create=false&explain=true"))
    assert [letter["meaning"] for letter in reply["cfi"]] == meanings


def test_sixteen_clients_get_one_code_for_each_product_and_a_restart_keeps_them(tmp_path):
    Library.create(tmp_path / "upi.db", sandbox=True).close()
    wanted = [
        request(ReferenceRateTermValue=years, ReferenceRateTermUnit="YEAR")
        for years in range(1, 31)
    ]

    def ask(server):
        with server.client() as client:
            return tuple(
                body(post(client, wanted_request))["record"]["Identifier"]["UPI"]
                for wanted_request in wanted
            )

    with (
        upigen_serving("--library", tmp_path / "upi.db") as server,
        ThreadPoolExecutor(16) as clients,
    ):
        (codes,) = set(clients.map(ask, [server] * 16))
        server.process.kill()
    assert len(set(codes)) == 30
    with upigen_serving("--library", tmp_path / "upi.db") as server:
        assert ask(server) == codes


def test_a_writer_beside_it_blocks_no_read(sandbox, sandbox_path):
    with (
        closing(sqlite3.connect(sandbox_path, isolation_level=None)) as writer,
        ThreadPoolExecutor(8) as pool,
    ):
        writer.execute("BEGIN EXCLUSIVE")
        writer.execute("DELETE FROM records")
        waiting = [pool.submit(post, sandbox, request("Rates.Swap.Fixed_Fixed")) for _ in range(8)]
        assert body(sandbox.get(f"/api/records/{CODE}"))["record"] == record()
        assert body(post(sandbox, request()))["record"] == record()
        assert body(sandbox.get("/api/search?query=ndf"))["totalResults"] == 1
        assert not any(future.done() for future in waiting)
        writer.rollback()
        assert all(body(future.result())["local"] for future in waiting)


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_description(
    sandbox, tmp_path
):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    checks += ",response_schema_conformance"
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{sandbox.base_url}/openapi.json",
    ]
    options = ["--checks", checks, "--max-examples", "60", "--seed", "1", "--phases", "fuzzing"]
    options += ["--suppress-health-check", "all"]
    result = subprocess.run(
        command + options, cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stdout
    assert "Tested: 5" in result.stdout


def test_a_misspelt_parameter_creates_nothing_and_a_context_comes_back_exactly(sandbox):
    refusal = body(
        post(sandbox, request(DeliveryType="CASH"), "?Create=false", requestContext=10**30 + 1), 400
    )
    assert refusal["requestContext"] == 10**30 + 1


@pytest.mark.parametrize(
    "path",
    [
        f"/api/records/{CODE}",
        "/api/records/QZ1",
        "/api/search",
        "/api/schemas",
        "/api/search?query=(",
    ],
)
@pytest.mark.parametrize(
    ("given", "echo"), [(f'{{"id": [{10**30}]}}', {"id": [10**30]}), ("run 7", "run 7"), ("{", "{")]
)
def test_a_context_in_the_address_comes_back(sandbox, path, given, echo):
    address = httpx.URL(path).copy_add_param("requestContext", given)
    assert sandbox.get(address).json()["requestContext"] == echo


def test_a_schema_is_also_given_under_its_name(sandbox):
    name = "Rates.Swap.Basis.UPI.V1"
    reply = body(sandbox.get("/api/schemas", params={"schemaName": name}))
    assert (reply["schemas"], reply["message"]) == ({name: reply["schema"]}, "Success")


@pytest.mark.parametrize(
    "path", ["/", "/static/main.js", "/api/health", f"/api/records/{CODE}", "/api/records/QZ1"]
)
def test_head_answers_as_get_does(sandbox, path):
    head, get = sandbox.head(path), sandbox.get(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    assert head.headers["content-length"] == get.headers["content-length"]


def test_a_blank_parameter_has_its_default(sandbox):
    found = body(sandbox.get("/api/search?pageSize=&query=ndf&pageNum=%20"))
    assert (found["pageSize"], found["pageNum"], found["totalResults"]) == (100, 1, 1)
    assert body(post(sandbox, request(), "?explain=&create="))["record"] == record()
    assert "names" in body(sandbox.get("/api/schemas?schemaName="))


def test_the_form_s_files_have_their_types_whatever_the_machine_says():
    program = (
        "import mimetypes, sys; from upigen.cli.main import main; "
        "[mimetypes.add_type('text/plain', suffix) for suffix in ('.js', '.css', '.svg')]; "
        "main(['serve', '--port', '0'])"
    )
    types = {"main.js": "text/javascript", "style.css": "text/css", "icon.svg": "image/svg+xml"}
    with serving([sys.executable, "-c", program]) as server, server.client() as client:
        for name, media_type in types.items():
            headers = client.get(f"/static/{name}").headers
            assert headers["content-type"].startswith(media_type)
            again = client.get(f"/static/{name}", headers={"if-none-match": headers["etag"]})
            assert again.status_code == 304


def test_a_record_with_an_odd_header_can_be_looked_up(sandbox, sandbox_path):
    odd = record(number=77)
    odd["Header"]["Level"] = "InstRefDataReporting"
    odd["Attributes"] = {"Odd": [1]}
    odd["Derived"] = {"ClassificationType": "SRCCSP"}
    with Library(sandbox_path) as library:
        library.import_records([odd])
    assert (
        body(sandbox.get(f"/api/records/{odd['Identifier']['UPI']}?explain=true"))["record"] == odd
    )
