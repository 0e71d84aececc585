"""The wheel in the folder that BOXWISE_WHEELS names, installed in a fresh environment outside the checkout."""

import json
import os
import platform
import re
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import AIRCRAFT, DISC, ENDLESS, ROOT, run

IS_X86_LINUX = (sys.platform, platform.machine()) == ("linux", "x86_64")


@pytest.fixture(scope="module")
def wheel():
    (found,) = Path(os.environ["BOXWISE_WHEELS"]).glob("*.whl")
    return found


@pytest.fixture(scope="module")
def home(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    call(folder, sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "--no-compile", wheel)
    (folder / "aircraft.bw").write_text(AIRCRAFT.read_text())
    (folder / "disc.bw").write_text(DISC)
    return folder


def call(home, *command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return run(*command, cwd=home, env=environment, **options)


def test_the_aircraft(home):
    script = "import boxwise; print(boxwise.solve('aircraft.bw', boxes=False, precision=0.02).to_json())"
    command = [home / "bin/boxwise", "solve", "aircraft.bw", "--json", "--precision=0.02"]
    for printed in (call(home, home / "bin/python", "-c", script), call(home, *command)):
        volume = json.loads(printed)["volume"]
        assert 0.4 < volume["inner"] < 0.6228
        assert 0.6219 < volume["outer"] < 0.9


def test_the_command_is_whole(home):
    boxwise = home / "bin/boxwise"
    assert "Area between" in call(home, boxwise, "solve", "disc.bw", "-o", "disc.png", "-o", "disc.json")
    assert (home / "disc.png").read_bytes().startswith(b"\x89PNG")
    assert call(home, boxwise, "verify", "disc.bw", "disc.json").startswith("Verified")
    call(home, boxwise, "solve", "-", input="x <", status=2)
    call(home, boxwise, "nonsense", status=2)


def test_ctrl_c_in_the_command(home):
    (home / "endless.bw").write_text(ENDLESS)
    main, terminal = os.openpty()
    command = [home / "bin/boxwise", "solve", "endless.bw", "--json", "--timeout=60"]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE, stderr=terminal) as child:
        os.close(terminal)
        # Its line of progress shows that the search has begun.
        os.read(main, 1)
        child.send_signal(signal.SIGINT)
        assert json.load(child.stdout)["status"] == "cancelled"
    os.close(main)
    assert child.returncode == 3


def test_its_tags_types_and_licences(wheel):
    assert "-abi3-" in wheel.name
    version = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)[1]
    assert wheel.name.startswith(f"boxwise-{version}-")
    with zipfile.ZipFile(wheel) as archive:
        assert {"boxwise/py.typed", "boxwise/_core.pyi", "boxwise/boxwise-plot.js"} <= set(archive.namelist())
        licences = f"boxwise-{version}.dist-info/licenses"
        assert archive.read(f"{licences}/page-licences.txt")
        crates = dict(
            re.findall(r"^(\S+) [\d.]+ \((.*)\)$", archive.read(f"{licences}/crate-licences.txt").decode(), re.M)
        )
        assert b"libgmp" not in archive.read("boxwise/_core.abi3.so")
    assert {"pyo3", "fpmath", "tiny-skia"} <= crates.keys()
    assert all(re.search("MIT|Apache|BSD|Zlib|Unicode", licence) for licence in crates.values()), crates


@pytest.mark.needs_tools
@pytest.mark.skipif(not IS_X86_LINUX, reason="it needs x86-64 Linux")
@pytest.mark.parametrize("processor", ["qemu64", "IvyBridge", "Haswell,-fma", "Haswell,-xsave", "Haswell"])
def test_each_processor_gets_a_build_that_it_can_run(home, processor):
    (home / "roots.bw").write_text("var x in [0, 2]\nexp(x) = 3")
    (home / "coarse.bw").write_text(DISC.replace("0.05", "0.5"))
    commands = [["solve", "roots.bw", "-o", "saved.json"], ["verify", "roots.bw", "saved.json"], ["solve", "coarse.bw"]]
    script = f"from boxwise._native import core\nfor it in {commands}: core.run_command(['boxwise', *it])\nprint(core)"
    printed = call(home, "qemu-x86_64", "-cpu", processor, home / "bin/python", "-c", script)
    assert re.search(r"1\.09861228866.*Verified.*Area between", printed, re.DOTALL)
    assert ("_avx2" in printed) is (processor == "Haswell")
