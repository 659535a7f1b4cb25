"""What compose.yaml gives the container, read by sassched's own settings. No container is started."""

import re
import shutil

import yaml

from sassched._settings import load_settings
from tests.deploy.plant import DEPLOY


def test_the_settings_file_reaches_serve(tmp_path, monkeypatch, caplog):
    compose = (DEPLOY / "compose.yaml").read_text()
    compose = re.sub(r"\$\{\w+:\?.*?\}", "UTC", re.sub(r"\$\{\w+:-(.*?)\}", r"\1", compose))
    service = yaml.safe_load(compose)["services"]["sassched"]
    [(folder, mounted_at, _)] = [each.split(":") for each in service["volumes"] if each.startswith(".")]
    mounted = shutil.copytree(DEPLOY / folder, tmp_path / "mounted")
    file = mounted / "sassched.toml"
    file.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", file.read_text()))
    for name, value in service["environment"].items():
        if name.startswith("SASSCHED_"):
            monkeypatch.setenv(name, (value or "").replace(mounted_at, str(mounted)))
    settings = load_settings()
    assert (settings.plant_name, settings.log_format, caplog.messages) == ("Fab 2", "json", [])
