"""`serve`'s log as JSON. tests/faults/test_serve.py reads that of a `serve` at work."""

import json
import os
import subprocess
import sys
from datetime import datetime, timedelta

PROGRAM = """
import logging, threading, warnings
from zoneinfo import ZoneInfo
from sassched.cli.console import err
from sassched.cli.log import start_log

start_log("json", ZoneInfo("Asia/Seoul"))
logging.getLogger("sassched").info("Lot %s", 'a\\n"b"\\u2028울산\\udcff')
err.print("Warning: a notice")
warnings.warn("of a library")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start()
thread.join()
raise KeyError
"""


def entries(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=120, **options
    )
    return done.returncode, [json.loads(line) for line in done.stderr.splitlines()]


def test_all_that_reaches_stderr_is_one_object_a_line():
    _, log = entries("-c", PROGRAM)
    assert [entry["level"] for entry in log] == ["info", "warning", "warning", "error", "error"]
    assert [entry["message"] for entry in log[:2]] == ['Lot a\n"b"\u2028울산\udcff', "a notice"]
    assert "ZeroDivisionError" in log[3]["exception"]
    assert datetime.fromisoformat(log[0]["time"]).utcoffset() == timedelta(hours=9)


def test_a_fault_in_the_settings_is_logged_so_too(tmp_path):
    (tmp_path / "sassched.toml").write_text('log_format = "json"\nseconds = 0')
    code, log = entries("-m", "sassched", "serve", cwd=tmp_path, env=os.environ | {"SASSCHED_IMAGE_TAG": "1"})
    assert (code, [entry["level"] for entry in log]) == (2, ["warning", "error"])
    assert log[1]["message"] == "sassched.toml: seconds should be greater than 0."
