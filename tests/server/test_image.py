"""The Dockerfile's own commands, run in a clean folder without a container.

This installs the locked dependencies from the package index, then the wheel, and starts it away from the
checkout. Left out are only the base image's system packages, its user and its init process.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import requests

from ecg_dashboard.workspace import Workspace
from tests.servers import PATIENCE_S, ROOT, Program, free_port, wait_until


def stages():
    """Each stage's instructions, as (name, argument) pairs."""
    text = re.sub(r"(?m)^#.*\n", "", (ROOT / "Dockerfile").read_text()).replace("\\\n", " ")
    return [
        [tuple(line.split(" ", 1)) for line in stage.splitlines() if line]
        for stage in re.split(r"(?m)^(?=FROM )", text)[1:]
    ]


def in_build_context(name):
    return f"!{name}" in (ROOT / ".dockerignore").read_text().splitlines()


def build(instructions, moved):
    # Only for speed: what is imported gets compiled then.
    settings = os.environ | {"PIP_COMPILE": "0"}
    settings["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    settings.pop("PYTHONPATH", None)
    for name, argument in instructions[1:]:
        if name == "WORKDIR":
            folder = Path(moved(argument))
            folder.mkdir(parents=True)
        elif name == "COPY":
            *sources, target = argument.split()
            for source in sources:
                assert in_build_context(source)
                if (ROOT / source).is_dir():
                    shutil.copytree(
                        ROOT / source, folder / target, ignore=shutil.ignore_patterns("__pycache__")
                    )
                else:
                    shutil.copy(ROOT / source, folder / target)
        else:
            assert name == "RUN"
            done = subprocess.run(moved(argument), shell=True, cwd=folder, env=settings, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
    shutil.rmtree(folder)  # the final stage has no sources


def test_the_image_is_unprivileged_and_has_an_init_and_a_volume():
    final = dict(stages()[-1])
    assert final["USER"] not in ("root", "0") and final["USER"] in final["RUN"].split()
    assert json.loads(final["ENTRYPOINT"])[0] in final["RUN"].split()
    assert f"ECG_DASHBOARD_WORKSPACE={final['VOLUME']}" in final["ENV"].split()


def test_the_install_and_start_commands_work(tmp_path):
    port = free_port()

    def moved(text):
        text = re.sub(r"(?<![\w/])/(src|opt|workspace)\b", rf"{tmp_path}/\1", text)
        return text.replace("8050", str(port)).replace("0.0.0.0", "127.0.0.1")

    building, final = stages()
    final = {name: moved(argument) for name, argument in final}
    build(building, moved)
    subprocess.run([tmp_path / "opt/venv/bin/pip", "check"], check=True)

    # As for the image's user, neither the installation nor a home folder can take compiled kernels.
    (installed,) = tmp_path.glob("opt/venv/lib/*/site-packages/core")
    for package in installed.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    settings = dict(os.path.expandvars(pair).split("=", 1) for pair in final["ENV"].split())
    settings |= {"HOME": os.devnull, "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": "", "PYTHONPATH": ""}

    server = Program(
        json.loads(final["CMD"]), tmp_path / "log", settings | {"ECG_DASHBOARD_PASSWORD": "x"}, tmp_path
    )
    health_check = json.loads(final["HEALTHCHECK"].split("CMD ")[1])
    try:
        server.start().wait_for_output("is at")
        assert subprocess.run(health_check, env=server.env).returncode == 0
        url, visitor = f"http://127.0.0.1:{port}", requests.Session()
        page = visitor.post(f"{url}/login", {"password": "x"}, timeout=PATIENCE_S).text
        for asset in (*ROOT.glob("assets/*.js"), *ROOT.glob("assets/*.css")):
            assert f"/assets/{asset.name}" in page
            assert visitor.get(f"{url}/assets/{asset.name}").content == asset.read_bytes()
        workspace = Workspace(final["VOLUME"])
        assert [case.artery for case in workspace.cases()] == ["LAD", "RCA", "LCX"]
        wait_until(lambda: list(workspace.root.glob("kernels/*/*.nbi")), "a kernel to be cached")
    finally:
        server.kill()
    assert "Unexpected" not in server.log()
    assert subprocess.run(health_check, env=server.env, capture_output=True).returncode != 0
    shutil.rmtree(tmp_path / "opt")
