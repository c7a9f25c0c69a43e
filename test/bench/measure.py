"""Times whole processes. Node cannot see a child's memory, so this part is Python.

Reads {"runs": N, "commands": [{"argv", "cwd", "env", "output"}]} and prints a list of samples for
each command. The commands take turns, so that a busy moment costs them all alike.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time

RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def sample(command):
    if command.get("output"):
        shutil.rmtree(command["output"], ignore_errors=True)
        os.mkdir(command["output"])
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            command["argv"],
            cwd=command["cwd"],
            env=command["env"],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        process.returncode = status
        log.seek(0)
        output = log.read().decode(errors="replace")
    if status != 0:
        sys.exit(f"{command['argv']} failed:\n{output}")
    return {
        "output": output,
        "milliseconds": elapsed * 1000,
        "cpuMilliseconds": (usage.ru_utime + usage.ru_stime) * 1000,
        "peakBytes": usage.ru_maxrss * RSS_UNIT,
    }


request = json.load(sys.stdin)
rounds = [[sample(command) for command in request["commands"]] for _ in range(request["runs"])]
json.dump(list(zip(*rounds)), sys.stdout)
