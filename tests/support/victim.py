"""A process that processes or edits a project, and gets SIGKILL at a chosen moment.

`python -m support.victim JOB FOLDER PROJECT STATEMENT DELAY` dies DELAY seconds after its SQL
statement of that number has begun. It prints `done` after each finished edit. If it lives, it
prints the first word of every statement.
"""

import os
import pickle
import signal
import sqlite3
import sys
import threading
import time
from pathlib import Path

from support import edit_script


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


if __name__ == "__main__":
    job, folder, project = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    words, killer = watch_statements(fatal := int(sys.argv[4]), float(sys.argv[5]))
    if job == "process":
        edit_script.process(folder, project, jobs=2)
    else:
        commands = pickle.loads((folder / "commands.pickle").read_bytes())
        for step in edit_script.steps(folder, project, commands):
            step()
            print("done", flush=True)
    if 0 <= fatal < len(words):
        killer.join()
    print(*words)
