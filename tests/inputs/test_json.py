import gzip
import json
import subprocess
import threading
from pathlib import Path

import pytest
from tests.support import UPIGEN, examples, record, request, write_lines

WANTED = examples("Rates.Swap.Fixed_Float")
REQUESTS, PRODUCTS = ([example[key] for example in WANTED] for key in ("request", "product"))
LINES = "".join(json.dumps(document) + "\n" for document in REQUESTS)
GOOD = json.dumps(REQUESTS[0])


def derive(upigen, content, name="in"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return upigen("derive", name)


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.rstrip(),
        "\n \n" + LINES.replace("\n", "\r\n\r\n"),
        LINES.replace("\n", "\r"),
        LINES.replace("\n", ""),
        json.dumps(REQUESTS),
        json.dumps(REQUESTS, indent=2),
        "[ " + LINES.replace("\n", ",\n", 2) + "]",
        "[" + LINES.replace("\n", "\n,\n", 2) + "]",
        "[\n" + LINES.replace("\n", ",\n", 2) + "]",
        "\n".join(json.dumps(document, indent=1) for document in REQUESTS),
        *(
            LINES.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        b"".join(line.encode("utf-8-sig") for line in LINES.splitlines(keepends=True)),
        gzip.compress(LINES.encode("utf-16")),
    ],
    ids=range(18),
)
def test_every_layout_and_encoding_gives_the_same(upigen, content):
    run = derive(upigen, content)
    assert (run.status, run.lines) == (0, PRODUCTS)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ('{"Header": ', "not JSON"),
        ("nonsense", "not JSON"),
        ("[1, 2]", "is not an object"),
        ('"\\ud800"', "not JSON"),
        ("[" * 100_000, "limit of 64 levels"),
        ('{"a": "' + "x" * 3_000_000 + '"}', "limit of 1,048,576 characters"),
        (GOOD.replace("PHYS", "phys"), '"phys" is not permitted'),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_bad_line_stops_and_shifts_no_other(upigen, bad, words, place):
    lines = [GOOD, GOOD]
    lines.insert(place, bad)
    run = derive(upigen, "\n".join(lines), "in.jsonl")
    results = run.lines
    refusal = results.pop(place)
    assert (run.status, refusal["Line"], results) == (1, place + 1, PRODUCTS[:1] * 2)
    assert words in refusal["Errors"][0]["message"]
    assert f"in.jsonl, line {place + 1}" in run.err


@pytest.mark.parametrize(
    "bad",
    [
        '{"a": NaN, "b": "]"}',
        "7",
        "oops",
        '{"a": "\\"' + "x" * 3_000_000 + '}"}',
        "[" * 5000 + "]" * 5000,
    ],
    ids=range(5),
)
def test_a_bad_element_of_an_array_stops_no_other(upigen, bad):
    first, refusal, last = derive(upigen, f"[\n{GOOD},\n{bad},\n{GOOD}\n]").lines
    assert (first, refusal["Line"], last) == (PRODUCTS[0], 3, PRODUCTS[0])


@pytest.mark.parametrize("cut", [1, 40])
def test_an_array_that_is_cut_short_is_reported(upigen, cut):
    run = derive(upigen, json.dumps(REQUESTS)[:-cut])
    assert (run.status, run.lines[:2], "Errors" in run.lines[-1]) == (1, PRODUCTS[:2], True)


@pytest.mark.parametrize("as_array", [False, True])
def test_a_large_file_keeps_its_order_across_processes(tmp_path, as_array):
    terms = [number % 997 for number in range(12_000)]
    requests = [
        request(ReferenceRateTermValue=term, ReferenceRateTermUnit="YEAR") for term in terms
    ]
    text = json.dumps(requests) if as_array else "\n".join(map(json.dumps, requests))
    run = subprocess.run(
        [*UPIGEN, "derive", "-"], input=text, capture_output=True, text=True, check=False
    )
    results = [json.loads(line) for line in run.stdout.splitlines()]
    assert [
        result.get("Attributes", {}).get("ReferenceRateTermValue", 0) for result in results
    ] == terms
    refused = [result["Line"] for result in results if "Line" in result]
    assert refused == ([1] * 13 if as_array else list(range(1, 12_000, 997)))


@pytest.mark.parametrize("value", [3.0, True, [3], None])
def test_earlier_valid_requests_do_not_let_a_lookalike_pass(upigen, value):
    seen = [request(ReferenceRateTermValue=term) for term in (3, 1)]
    others = [request(ReferenceRateTermValue=value), request(DeliveryType=...), seen[0] | {"X": 1}]
    others.append(seen[0] | {"Header": seen[0]["Header"] | {"X": 1}})
    run = upigen("derive", write_lines("in.jsonl", seen + others))
    assert ["Errors" in result for result in run.lines] == [False] * 2 + [True] * 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(LINES.encode())[:-12], "gzip data is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (b"PK\x03\x04 and no more", "cannot be read as an xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as xlsx"),
        (b"just\nsome words", "none of its first 50 rows is a header"),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_be_read_exits_2(upigen, content, words):
    run = derive(upigen, content)
    assert (run.status, "upigen: in" in run.err, words in run.err) == (2, True, True)


def test_a_missing_file_is_reported_before_any_result(upigen):
    run = upigen("derive", write_lines("in.jsonl", REQUESTS), "nowhere.json")
    assert run == (2, "", "upigen: nowhere.json: no such file.\n")


def test_a_closed_pipe_is_no_error(tmp_path):
    path = write_lines(tmp_path / "in.jsonl", REQUESTS * 5000)
    with subprocess.Popen(
        [*UPIGEN, "derive", path], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert json.loads(process.stdout.readline()) == PRODUCTS[0]
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_program_that_waits_for_each_answer_gets_it():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*UPIGEN, "derive", "-"], text=True, **pipes) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        for _ in range(12):
            print(GOOD, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline()) == PRODUCTS[0]
        watchdog.cancel()


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("copies", [1, 1500], ids=["short", "over the limit of a document"])
def test_saved_answers_of_the_api(upigen, indent, copies):
    answers = [
        {"query": '"records":[', "records": REQUESTS * copies, "more": {"pages": [1]}},
        {"records": []},
        {"record": REQUESTS[0], "requestContext": {"records": [1]}},
    ]
    for text in (
        "\n".join(json.dumps(answer, indent=indent) for answer in answers),
        json.dumps(answers, indent=indent),
    ):
        run = derive(upigen, text)
        assert (run.status, run.lines) == (0, PRODUCTS * copies + PRODUCTS[:1])


def test_an_answer_among_json_lines(upigen):
    run = derive(upigen, f'{GOOD}\n{{"records": [{GOOD}, 7]}}\n{{"record": {GOOD}}}\n')
    assert [result.get("Line") for result in run.lines] == [None, None, 2, None]


@pytest.mark.parametrize("cut", [1, 2, 40])
def test_an_answer_that_is_cut_short_is_reported(upigen, cut):
    run = derive(upigen, json.dumps({"records": REQUESTS})[:-cut])
    assert (run.status, run.lines[:2], "Errors" in run.lines[-1]) == (1, PRODUCTS[:2], True)


@pytest.mark.parametrize(
    "text", ["Europäische", "Société", "Moody\N{RIGHT SINGLE QUOTATION MARK}s"]
)
@pytest.mark.parametrize("code_page", ["cp437", "cp850", "cp1252", "utf-8"])
def test_text_that_windows_powershell_recoded_draws_a_warning(upigen, code_page, text):
    exported = json.dumps(record(StatusReason=text), ensure_ascii=False).encode()
    Path("all.jsonl").write_text(exported.decode(code_page), "utf-16")
    run = upigen("library", "import", "all.jsonl", "--library", "db")
    assert ("--out" in run.err) == (code_page != "utf-8")
