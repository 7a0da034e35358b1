import subprocess
import sys
from pathlib import Path


def test_data_flows_one_way():
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    linted = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout
