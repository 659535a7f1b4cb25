import subprocess
import sys
from pathlib import Path


def test_damaged_files_give_no_traceback_hang_or_flood_of_memory(tmp_path):
    command = [sys.executable, "-m", "tests.files.fuzzing", tmp_path, "1", "550"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "read 550 files\n"), done.stderr[-2000:]
