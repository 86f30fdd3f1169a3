"""Threads run during a check, and no process is left behind."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import z3

from lore_prover import Solver
from lore_prover._process import Session

SCRIPT = """
import os, sys, z3, lore_prover
x, y, z = z3.Ints("x y z")
solver = lore_prover.Solver()
solver.add(x * x * x + y * y * y + z * z * z == 33)
calls = {
    "check": solver.check,
    "verify": lambda: lore_prover.verify(
        text="system s { state x, y, z: Int  init true  invariant x^3 + y^3 + z^3 != 33 }"
    ),
}
try:
    calls[sys.argv[1]]()
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.readline()
    print(solver.check(x == 0, y == 0, z == 0))
"""


def processes():
    """The parent and the name of each process that is still running."""
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat=,comm="], text=True)
    rows = (line.split(maxsplit=3) for line in listing.splitlines())
    return {int(pid): (int(parent), name) for pid, parent, state, name in rows if state[0] != "Z"}


def descendants(root):
    table, found = processes(), {root: ""}
    for _ in range(4):
        found |= {pid: name for pid, (parent, name) in table.items() if parent in found}
    return {pid: name for pid, name in found.items() if pid != root and not name.endswith("ps")}


def wait_until(condition):
    for _ in range(600):
        if result := condition():
            return result
        time.sleep(0.05)
    pytest.fail("waited in vain")


def busy_processes(root):
    """The descendants of `root`, once a solver is among them."""

    def found():
        children = descendants(root)
        return any(name.endswith("z3") for name in children.values()) and children

    return wait_until(found)


@pytest.fixture(params=["check", "verify"])
def script(request):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, request.param],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        text=True,
        # A job in the background inherits a Ctrl-C that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        yield process
        process.kill()


def test_ctrl_c_leaves_no_process_and_a_usable_solver(script):
    children = busy_processes(script.pid)
    script.send_signal(signal.SIGINT)
    assert script.stdout.readline() == "interrupted\n"
    assert descendants(script.pid) == {}
    wait_until(lambda: not children.keys() & processes().keys())
    assert script.communicate("\n")[0] == "unsat\n"


def test_no_process_outlives_a_python_that_is_killed(script):
    children = busy_processes(script.pid)
    script.kill()
    wait_until(lambda: not children.keys() & processes().keys())


def test_another_thread_runs_during_a_check_and_can_interrupt_it(endless):
    solver, before = Solver(), descendants(os.getpid()).keys()
    solver.add(endless)

    def interrupt():
        wait_until(lambda: len(descendants(os.getpid()).keys() - before) > 1)
        solver.interrupt()

    thread = threading.Thread(target=interrupt)
    thread.start()
    assert (solver.check(), solver.reason_unknown()) == (z3.unknown, "canceled")
    thread.join()
    assert solver.check(False) == z3.unsat


def test_each_thread_can_have_a_context_of_its_own():
    def least_above(bound, solver):
        x = z3.Int("x", solver.ctx)
        for _ in range(10):
            solver.set(unsat_core=True)
        assert solver.check(x > bound, x < bound + 2) == z3.sat
        return solver.model()[x].as_long()

    solvers = [Solver(z3.Context()) for _ in range(8)]
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(least_above, range(8), solvers)) == list(range(1, 9))


def test_models_keep_no_solver_running():
    x, models, before = z3.Int("x"), [], descendants(os.getpid()).keys()
    for number in range(5):
        solver = Solver()
        solver.check(x == number)
        models.append(solver.model())
    del solver
    assert [model[x].as_long() for model in models] == list(range(5))
    assert len(descendants(os.getpid()).keys() - before) <= 1


def test_models_that_are_read_in_turns_are_not_loaded_for_each_term(monkeypatch):
    xs, models, before = z3.IntVector("x", 300), [], descendants(os.getpid()).keys()
    for offset in range(4):
        solver = Solver()
        solver.check([x == index + offset for index, x in enumerate(xs)])
        models.append(solver.model())
    del solver
    loads, send = [], Session.send

    def counting(session, *groups):
        loads.extend(line for group in groups for line in group if "set-model-file" in line)
        send(session, *groups)

    monkeypatch.setattr(Session, "send", counting)
    for index, x in enumerate(xs):
        assert [model.eval(x + 1).as_long() - index for model in models] == [1, 2, 3, 4]
    assert len(loads) < 10 * len(models)
    models.clear()
    assert len(descendants(os.getpid()).keys() - before) <= 1


def run_script(text):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-W", "ignore", "-c", text]
    return subprocess.check_output(command, env=environment, text=True, timeout=120)


def test_a_forked_child_can_evaluate_while_a_thread_of_its_parent_does():
    script = """
import os, signal, threading, z3, lore_prover
from lore_prover._process import Session

def model_with(value, context):
    solver = lore_prover.Solver(context)
    solver.check(z3.Int("x", context) == value)
    return solver.model()

context, inside, forked = z3.Context(), threading.Event(), threading.Event()
theirs, inherited, receive = model_with(1, context), model_with(2, None), Session.receive

def pausing(session):
    if threading.current_thread() is not threading.main_thread():
        inside.set()
        forked.wait()
    return receive(session)

Session.receive = pausing
threading.Thread(target=lambda: print(theirs.eval(z3.Int("x", context)))).start()
inside.wait()
if os.fork() == 0:
    signal.alarm(100)
    print(inherited.eval(z3.Int("x")), model_with(3, None).eval(z3.Int("x")), flush=True)
    os._exit(0)
os.wait()
forked.set()
"""
    assert run_script(script) == "2 3\n1\n"


def test_a_script_that_ignores_sigterm_can_still_end_its_solvers():
    script = """
import signal, lore_prover
signal.signal(signal.SIGTERM, signal.SIG_IGN)
solver = lore_prover.Solver()
print(solver.check())
del solver
"""
    assert run_script(script) == "sat\n"
