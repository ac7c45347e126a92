"""One timed run of one algorithm, its build or its training, or an instance's bound.

It leaves a record however the algorithm ends.
"""

import errno
import os
import platform
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..._base.errors import InputError
from ..._base.files import partial_path
from ..._base.memory import MB
from ..records import FAULTS, Record, one_line, read_record, write_record
from ..runtime.provenance import processor
from ..runtime.supervisor import Enter, out_of_memory, supervise
from .job import Spec, loading

_STAGES = {"fit": "", "build": "In its build: ", "train": "In its training: "}


def run_cell(spec: Spec) -> None:
    earlier = {stage: read_record(path) for stage, path in spec["earlier"].items()}
    result = _stopped_by(earlier) or _supervised(spec)
    if result["status"] != "ok":
        print(f"{result['status']}: {result['reason']}", flush=True)
    run = {key: spec[key] for key in ("threads", "parallel_jobs", "time_limit", "memory_limit_mb")}
    run["timing_scope"] = None if "answer" in spec else "process" if "command" in spec else "solve"
    run["train_seconds"] = earlier.get("train", {}).get("seconds")
    provenance = spec["provenance"] | {"python": platform.python_version(), "cpu": processor()}
    write_record(spec["output"], spec["settings"] | run | result | {"provenance": provenance})


def _stopped_by(earlier: dict[str, Record]) -> Record | None:
    for stage, words in _STAGES.items():
        if (record := earlier.get(stage)) and record["status"] != "ok":
            log = {"log": record["log"]} if "log" in record else {}
            return {"status": record["status"], "reason": words + record["reason"], **log}
    return None


def _supervised(spec: Spec) -> Record:
    folder = Path(spec["output"]).parent
    # On the record's own disk, so that one look tells whether either was full.
    scratch = partial_path(folder / "scratch")
    scratch.mkdir(parents=True, exist_ok=True)
    try:
        work = partial(_work, spec | {"scratch": scratch} | _folders(spec))
        outcome = supervise(work, spec["time_limit"], spec["memory_limit_mb"])
        disk = shutil.disk_usage(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    sys.stdout.buffer.write(outcome.output)
    sys.stdout.flush()
    result = outcome.result
    if "refused" in result:
        raise InputError(f"Dataset {spec['settings']['dataset']!r}: {result['refused']}")
    if disk.total and not disk.free:
        # Whatever the algorithm wrote or raised on a full disk says nothing about the algorithm.
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), spec["output"])
    if "seconds" in result and result["status"] == "ok":
        result = _with_memory(result, outcome.polled, spec["memory_limit_mb"])
    if result["status"] in FAULTS:
        result["log"] = outcome.output[-4000:].decode(errors="replace")
        said = _last_words(result["log"]) if result.pop("exited", False) else ""
        advice = result.pop("advice", ""), spec.get("advice")
        result["reason"] = " ".join(filter(None, [result["reason"], said, *advice]))
    return result


def _last_words(log: str) -> str:
    """A program's last line that names an error, or else its very last."""
    lines = [line for line in log.splitlines() if line.strip()]
    errors = [line for line in lines if "error:" in line.lower()]
    return f'It said: "{one_line((errors or lines)[-1])}".' if lines else ""


def _folders(spec: Spec) -> dict[str, Path]:
    """A build and a training each have a folder, named as their record. It is whole once the record is."""
    folders = {}
    for stage, name in (("build", "built"), ("train", "trained")):
        if stage == spec["stage"]:
            folders[name] = Path(spec["output"]).resolve().with_suffix("")
            shutil.rmtree(folders[name], ignore_errors=True)
            folders[name].mkdir(parents=True)
        elif record := spec["earlier"].get(stage):
            folders[name] = Path(record).resolve().with_suffix("")
            if not folders[name].is_dir():
                raise InputError(f"The folder beside {record} is gone. Delete that file, to make both again.")
    if "built" in folders:
        # The copies keep their places, and some may lie above the rule's folder.
        folders["built"] = folders["built"].joinpath(*spec["inside"])
    return folders


def _work(spec: Spec, enter: Enter) -> Record:
    run: Callable[[Spec, Enter], Record]
    if "answer" in spec:
        from .stored_answer import run_stored_answer as run
    elif "command" in spec:
        from ..runtime.run_program import run_program as run
    else:
        with loading():
            from .run_function import run_function as run
    return run(spec, enter)


def _with_memory(result: Record, polled: int, limit_mb: float) -> Record:
    """The child knows its own true peak; only polling sees the sum over its children."""
    true_peak, baseline, ceiling = (result.pop(key, None) for key in ("peak", "baseline", "ceiling"))
    peak = max(true_peak or 0, polled, baseline or 0) or ceiling
    if peak > limit_mb * MB:
        return out_of_memory(peak / MB, limit_mb)
    growth = None if baseline is None else round((peak - baseline) / MB, 2)
    return result | {"peak_rss_mb": round(peak / MB, 2), "rss_growth_mb": growth}
