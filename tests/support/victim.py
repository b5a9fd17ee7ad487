"""Processes that process or edit a project, and get SIGKILL at a chosen moment.

`python -m support.victim FOLDER` loads all code once, which is most of a victim's time. Then, for
each line `[JOB, PROJECT, STATEMENT, DELAY, JOBS]` of its input, it forks a victim that dies DELAY
seconds after its SQL statement of that number has begun, and answers `[STATUS, PRINTED]`. A victim
prints `done` after each finished edit. If it lives, it prints the first word of every statement.
"""

import json
import os
import pickle
import signal
import sqlite3
import sys
import threading
import time
from pathlib import Path

from support import edit_script

GIVE_UP_SECONDS = 300


def watch_statements(fatal, delay):
    words, connect, due = [], sqlite3.connect, threading.Event()

    def kill():
        due.wait()
        time.sleep(delay)
        os.kill(os.getpid(), signal.SIGKILL)

    def note(statement):
        if len(words) == fatal:
            due.set()
        words.append(statement.split()[0])

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(note)
        return connection

    sqlite3.connect = watched
    (killer := threading.Thread(target=kill, daemon=True)).start()
    return words, killer


def work(folder, job, project, fatal, delay, jobs):
    words, killer = watch_statements(fatal, delay)
    if job == "process":
        edit_script.process(folder, Path(project), jobs=jobs)
    else:
        commands = pickle.loads((folder / "commands.pickle").read_bytes())
        for step in edit_script.steps(folder, Path(project), commands):
            step()
            print("done", flush=True)
    if 0 <= fatal < len(words):
        killer.join()
    print(*words)


def serve(folder):
    edit_script.process(folder, folder / "warming.peakloom")
    for line in sys.stdin:
        reading, writing = os.pipe()
        if not (victim := os.fork()):
            os.dup2(writing, sys.stdout.fileno())
            return work(folder, *json.loads(line))
        os.close(writing)
        signal.alarm(GIVE_UP_SECONDS)
        # Workers hold the pipe open while they live, so this also waits for the last of them.
        with os.fdopen(reading) as pipe:
            printed = pipe.read().splitlines()
        status = os.waitstatus_to_exitcode(os.waitpid(victim, 0)[1])
        signal.alarm(0)
        print(json.dumps([status, printed]), flush=True)
    return None


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
