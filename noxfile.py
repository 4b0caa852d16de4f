"""`nox` runs the checks that need only Python. `nox -l` lists every task."""

import os
import re
import shutil
import tomllib
from pathlib import Path

import nox

nox.options.sessions = ["lint", "types", "tests", "drift", "wheel", "standalone"]
nox.options.reuse_existing_virtualenvs = True

ROOT = Path(__file__).resolve().parent


def install(session: nox.Session, *requirements: str) -> None:
    """With the versions of the tools that made generated/."""
    session.install("-c", str(ROOT / "constraints.txt"), *requirements)


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff on all code."""
    install(session, "-e", ".")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session
def types(session: nox.Session) -> None:
    """Run mypy --strict on tools/ and generated/."""
    install(session, "-e", ".[test]")
    session.run("mypy")


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests that need only Python."""
    install(session, "-e", ".[test]")
    session.run("pytest", "-n", "auto", *session.posargs)


@nox.session
def lowest(session: nox.Session) -> None:
    """Run the tests on the lowest versions that pyproject.toml permits."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    ranges = [*project["dependencies"], *project["optional-dependencies"]["serve"]]
    floors = [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in ranges]
    session.install("-e", ".[test]")
    # Apart, because the tests' own tools ask for newer ones. Only Schemathesis cannot do without.
    session.install("--no-warn-conflicts", *floors)
    without = ("-p", "no:schemathesis", "-k", "not schemathesis")
    session.run("pytest", "-n", "auto", *without, *session.posargs)


@nox.session
def drift(session: nox.Session) -> None:
    """Fail if generated/ is not what the templates and rules give."""
    install(session, "-e", ".")
    session.run("upigen", "generate", "--check")


@nox.session
def generate(session: nox.Session) -> None:
    """Regenerate generated/."""
    install(session, "-e", ".")
    session.run("upigen", "generate", *session.posargs)


@nox.session(reuse_venv=False)
def wheel(session: nox.Session) -> None:
    """Build the wheel from the sdist, install it, and use it in an empty folder."""
    scratch = Path(session.create_tmp()).resolve()
    shutil.rmtree(scratch)
    (scratch / "empty").mkdir(parents=True)
    session.install("build")
    session.run("python", "-m", "build", "--outdir", str(scratch / "dist"), silent=True)
    install(session, *map(str, scratch.glob("dist/*.whl")))
    session.chdir(scratch / "empty")
    session.run("upigen", "generate")
    session.run("upigen", "generate", "--check", "--out", str(ROOT / "generated"))
    for package in ([], ["--products", "generated/upi_products"]):
        session.run("upigen", "derive", str(ROOT / "docs/samples/trades.csv"), *package)


@nox.session(reuse_venv=False)
def standalone(session: nox.Session) -> None:
    """Install a standalone package in an empty environment, then run and type-check a consumer."""
    scratch = Path(session.create_tmp()).resolve()
    shutil.rmtree(scratch)
    dsb = Path(os.environ.get("DSB_TEMPLATES", ROOT / "schemas")).resolve()
    schemas = dsb / "current" if (dsb / "current").is_dir() else dsb
    generate = ["upigen", "generate", "--standalone", "--schemas", str(schemas)]
    generate += ["--only", "Rates.Swap", "--package", "acme_upi", "--out", str(scratch / "out")]
    install(session, "-e", ".", "mypy==2.5.0")
    session.run(*generate)
    session.run("python", "-m", "venv", str(scratch / "empty"))
    python = str(scratch / "empty" / ("Scripts" if os.name == "nt" else "bin") / "python")
    shutil.copy(ROOT / "tests/emit/consumer.py", scratch)
    session.chdir(scratch)
    session.run(python, "-m", "pip", "install", "-q", "./out", external=True)
    session.run(python, "-I", "consumer.py", external=True)
    session.run("mypy", "--strict", "--python-executable", python, "consumer.py")
    session.run("mypy", "--strict", "--python-executable", python, "out/acme_upi")
    session.run(*generate, "--check")


@nox.session
def publish(session: nox.Session) -> None:
    """Write the schemas for consumers to build/schemas."""
    install(session, "-e", ".")
    session.run("upigen", "publish", "--out", "build/schemas", *session.posargs)


@nox.session
def site(session: nox.Session) -> None:
    """Build the documentation site in build/site."""
    install(session, "-e", ".[site]")
    session.run("upigen", "site", "--out", "build/site", *session.posargs)


@nox.session
def consumers(session: nox.Session) -> None:
    """Try what upigen publishes with Ajv, tsc, a port and Spark. Needs Node.js and Java 17."""
    install(session, "-e", ".[test]", "pyspark")
    session.run("pytest", "-m", "consumers", *session.posargs)


@nox.session
def browser(session: nox.Session) -> None:
    """Test the form and the site in headless Chromium, which must be installed."""
    install(session, "-e", ".[test]", "playwright")
    session.run("pytest", "-m", "browser", *session.posargs)


@nox.session
def benchmark(session: nox.Session) -> None:
    """Measure speed and memory against peers. Needs Linux, DSB_TEMPLATES and 4 GB of disk."""
    install(session, ".[test]", "fastjsonschema")
    session.run("python", "-m", "tests.benchmarks", *session.posargs)
