"""Assembles the site."""

import pandas as pd

from .folder import INDEX, Site


def render_site(rows: pd.DataFrame) -> Site:
    return {INDEX: f"<!doctype html><meta charset=utf-8><title>Results</title>{rows.to_html()}".encode()}
