"""The last job. It is a script because the report stands above the study, which must not import it."""

from pathlib import Path

from impbench._report import build_report
from impbench._study.job import Spec, run_job


def run_report(spec: Spec) -> None:
    folder = Path(spec["output"]).parent
    build_report(Path(spec["results"]), folder)
    # The rule promises this folder, even where no cell gave anything to plot.
    (folder / "figures").mkdir(exist_ok=True)


if __name__ == "__main__":
    run_job(run_report)
