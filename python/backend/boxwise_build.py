"""Builds the wheel with maturin: once for any processor and, on x86-64, once more for those with AVX2.

pip calls this. It takes two settings, as in `pip wheel . --config-settings site=dist`:

    site    a folder that `./build.sh site` has filled, for the live figure of `boxwise.show`
    avx2    the second extension module, if it is already built
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import maturin
from maturin import build_sdist, get_requires_for_build_editable, get_requires_for_build_sdist

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
]

Settings = Mapping[str, str] | None
_LICENCE_FILES = ("licen", "copying", "copyright", "notice", "unlicense")


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    """PEP 517's hook."""
    settings, host = config_settings or {}, _host()
    with TemporaryDirectory() as scratch:
        tree = _unpacked_build(Path(scratch, "portable"), host, "x86-64")
        package, licences = tree / "boxwise", next(tree.glob("*.dist-info")) / "licenses"
        if host.startswith("x86_64"):
            module = _extension(tree)
            fast = settings.get("avx2") or _extension(_unpacked_build(Path(scratch, "avx2"), host, "x86-64-v3"))
            (package / "_avx2").mkdir()
            (package / "_avx2/__init__.py").write_text('"""The solver, built for x86-64-v3."""\n')
            shutil.copy(fast, package / "_avx2" / module.name)
        if site := settings.get("site"):
            shutil.copy(Path(site, "boxwise-plot.js"), package)
            shutil.copy(Path(site, "page-licences.txt"), licences)
        (licences / "crate-licences.txt").write_text(_crate_licences(host), encoding="utf-8")
        _output(sys.executable, "-m", "wheel", "pack", tree, "--dest-dir", scratch)
        packed = next(Path(scratch).glob("*.whl"))
        shutil.copy(packed, wheel_directory)
    return packed.name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    """PEP 660's hook, with the first build alone."""
    with _compiling_for(_host(), "x86-64"):
        return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))


def _output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def _host() -> str:
    if not shutil.which("cargo"):
        sys.exit("Building Boxwise from source needs Rust: install it from https://rustup.rs")
    return _output("rustc", "--print", "host-tuple").strip()


@contextmanager
def _compiling_for(host: str, processor: str) -> Iterator[None]:
    """These flags replace the checkout's, which ask for Haswell, and follow the caller's, over which they win."""
    saved = dict(os.environ)
    if host.startswith("x86_64"):
        os.environ["RUSTFLAGS"] = f"{saved.get('RUSTFLAGS', '')} -Ctarget-cpu={processor}".strip()
    os.environ.setdefault("CARGO_TARGET_DIR", str(Path("target/python").resolve()))
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(saved)


def _unpacked_build(folder: Path, host: str, processor: str) -> Path:
    folder.mkdir()
    # With a target named, build scripts and macros get no flags: they run on this processor, and are built once.
    # maturin gives the wheel the oldest manylinux tag that its symbols allow.
    with _compiling_for(host, processor):
        _output("maturin", "build", "--release", "--target", host, "--interpreter", sys.executable, "--out", folder)
    _output(sys.executable, "-m", "wheel", "unpack", next(folder.glob("*.whl")), "--dest", folder)
    return next(path for path in folder.iterdir() if path.is_dir())


def _extension(tree: Path) -> Path:
    return next(path for path in (tree / "boxwise").glob("_core.*") if path.suffix in (".so", ".pyd"))


def _crate_licences(host: str) -> str:
    """The notices of every crate that is linked in. A text that several share is given once."""
    manifest = ["--manifest-path", "python/Cargo.toml"]
    tree = _output("cargo", "tree", *manifest, "--target", host, "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(_output("cargo", "metadata", *manifest, "--filter-platform", host, "--format-version=1"))
    headings: dict[str, list[str]] = {}
    for crate in crates["packages"]:
        if crate["source"] and (crate["name"], "v" + crate["version"]) in linked:
            folder = Path(crate["manifest_path"]).parent
            files = [
                it for it in sorted(folder.iterdir()) if it.name.lower().startswith(_LICENCE_FILES) and it.is_file()
            ]
            texts = [file.read_text(encoding="utf-8", errors="replace").strip() for file in files]
            for text in texts or [f"By {', '.join(crate['authors']) or 'its authors'}: {crate['repository']}"]:
                headings.setdefault(text, []).append(f"{crate['name']} {crate['version']} ({crate['license']})\n")
    return "".join(f"{'=' * 79}\n{''.join(names)}\n{text}\n\n" for text, names in headings.items())
