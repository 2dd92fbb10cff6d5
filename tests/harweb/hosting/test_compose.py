"""docker-compose.yml with no Docker: its own commands and environment, on loopback."""

import json
import os
import re
import shutil
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from tests.remote_study import RemoteStudy
from tests.servers import ROOT, Api, Running, free_port, run_command, wait_until
from tests.services import Postgres

DOCKERFILE = (ROOT / "Dockerfile").read_text()
WRITTEN = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
BARE = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def compose_config(folder, **variables):
    """Have Compose validate the file and fill it in, which needs no engine."""
    program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    (folder / ".env").write_text("".join(f"{name}={text}\n" for name, text in variables.items()))
    files = ["--file", ROOT / "docker-compose.yml", "--env-file", folder / ".env"]
    return run_command([*program, *files, "config"], BARE)


def test_the_image_is_not_root_and_checks_its_health_as_compose_does():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["harweb"]
    check = re.search(r"^HEALTHCHECK .*\n *CMD (.*)", DOCKERFILE, re.MULTILINE)[1]
    assert ["CMD", *json.loads(check)] == WRITTEN["web"]["healthcheck"]["test"]


def test_the_build_context_holds_all_that_the_wheel_needs():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {
        *settings["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"],
        settings["tool"]["hatch"]["build"]["hooks"]["custom"]["path"],
        settings["project"]["readme"],
        *("static", "templates", "pyproject.toml", "requirements.txt"),
    }
    assert needed <= set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))


def test_workers_can_be_scaled_and_only_the_web_server_is_published():
    assert [name for name, service in WRITTEN.items() if "ports" in service] == ["web"]
    assert "container_name" not in WRITTEN["worker"]
    assert WRITTEN["worker"]["volumes"] == WRITTEN["web"]["volumes"]


@pytest.mark.slow
@pytest.mark.services
@pytest.mark.parametrize("given", ["POSTGRES_PASSWORD", "REDIS_PASSWORD"])
def test_there_is_no_default_secret(given, tmp_path):
    done = compose_config(tmp_path, **{given: "given"})
    assert done.returncode
    assert "set it in .env" in done.stderr


class Container(Running):
    def __init__(self, service, data_dir, log):
        given = {name: text for name, text in service["environment"].items() if text is not None}
        super().__init__(service["command"], BARE | given | {"HARWEB_DATA_DIR": str(data_dir)}, log)
        self.health = service["healthcheck"]["test"]

    def execute(self, *command):
        return run_command(command, self.environment)

    def is_healthy(self):
        kind, *command = self.health
        shell = ["sh", "-c"] if kind == "CMD-SHELL" else []
        return self.execute(*shell, *command).returncode == 0


@pytest.mark.slow
@pytest.mark.services
def test_the_same_commands_do_the_main_job_with_two_workers(tmp_path):
    with ExitStack() as stack:
        postgres, web_port, redis_port = stack.enter_context(Postgres()), free_port(), free_port()
        done = compose_config(
            tmp_path, POSTGRES_PASSWORD=postgres.password, REDIS_PASSWORD="for-this-test"
        )
        done.check_returncode()
        here = {"@postgres:": "@127.0.0.1:", "@redis:": "@127.0.0.1:"}
        here |= {"5432": postgres.port, "6379": redis_port, "8000": web_port}
        text = re.sub(r"@\w+:|\b\d{4}\b", lambda word: str(here.get(word[0], word[0])), done.stdout)
        services = yaml.safe_load(text)["services"]
        services["redis"]["command"] += ["--bind", "127.0.0.1"]

        def container(name, number=1):
            return Container(services[name], tmp_path / "data", tmp_path / f"{name}-{number}.log")

        wait_until(stack.enter_context(container("redis")).is_healthy, "Redis")
        assert not container("worker").is_healthy()
        web = stack.enter_context(container("web"))
        workers = [stack.enter_context(container("worker", number)) for number in (1, 2)]
        for each in (web, *workers):
            wait_until(each.is_healthy, "a healthy container")

        link = web.execute("harweb", "user", "demo-admin", "--admin").stdout.strip()
        assert link.startswith(f"http://localhost:{web_port}/")
        api = Api(web_port, web.execute("harweb", "token", "demo-admin").stdout.strip())
        wait_until(lambda: api("GET", "server/")["queues"][0]["processes"] == 2, "both workers")
        study = RemoteStudy(api).upload()
        study.finish(study.start_experiment())
        assert study.listed("results")[0]["macro_f1"] > 0.8
        assert api("GET", "server/")["database"] == "PostgreSQL"

        logs = "".join(each.log.read_text() for each in (web, *workers))
        assert "(experiment-fold) took" in logs
        secrets = (api.token, "key=", postgres.password, "for-this-test")
        assert not [secret for secret in secrets if secret in logs]
