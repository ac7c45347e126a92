"""Reads a study's results."""

from pathlib import Path

import pandas as pd


def load_study(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "results.csv", dtype=str, keep_default_na=False)
