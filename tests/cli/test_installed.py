"""The package as users get it, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import MODEL, run, served, shown

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    pytest.importorskip("hatchling", reason="building offline needs hatchling")
    pytest.importorskip("pip")
    if not shutil.which("git"):
        pytest.skip("needs git")
    folder = tmp_path_factory.mktemp("repository")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(ROOT / "explorer", folder / "explorer")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        subprocess.run(["git", *command], cwd=folder, check=True, capture_output=True)
    return folder


def install(source, folder):
    target = folder / "installed"
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--no-compile", "--target", target, source], check=True
    )
    # The problem's name tells which copy of the package ran.
    model = f"{MODEL}\nimport explorer\nproblem.name = explorer.__file__"
    (folder / "model.py").write_text(model, encoding="utf-8")
    return target


def files(package):
    paths = (path for path in package.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(package) for path in paths if path.is_file()}


def test_a_wheel_solves_and_serves_the_lessons(repository, tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository], check=True)
    target = install(next(tmp_path.glob("*.whl")), tmp_path)
    assert files(target / "explorer") == files(repository / "explorer")
    environment = {"PYTHONPATH": str(target)}
    done = run("solve", "model.py", "--budget", "300", "--json", folder=tmp_path, **environment)
    assert Path(json.loads(done.stdout)["problem"]).is_relative_to(target)
    with served(folder=tmp_path, **environment) as url:
        assert "Lessons" in shown(url)


def test_a_git_url_installs_every_file_and_the_command(repository, tmp_path):
    target = install(f"git+{repository.as_uri()}", tmp_path)
    assert files(target / "explorer") == files(repository / "explorer")
    command = [shutil.which("compass-explorer", path=target / "bin"), "compare", "model.py"]
    printed = subprocess.check_output(
        [*command, "--runs", "2", "--budget", "100", "--json"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(target)},
    )
    assert Path(json.loads(printed)["problem"]).is_relative_to(target)
