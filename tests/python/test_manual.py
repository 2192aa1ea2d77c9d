"""The manual's Python and the notebooks run, on a copy of the demo's results."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbconvert.preprocessors import ExecutePreprocessor

SOURCE = Path(__file__).parents[2]
PAGES = [SOURCE / "README.md", SOURCE / "docs/reference/python.md",
         *sorted((SOURCE / "docs/jobs").glob("*.md"))]


@pytest.fixture(autouse=True)
def copy_of_demo(empty_working_folder, demo):
    shutil.copytree(demo, "demo")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    blocks = re.findall(r"^```python\n(.*?)^```$", page.read_text(), re.M | re.S)
    assert blocks
    exec(compile("\n".join(blocks), page.name, "exec"), {})


@pytest.mark.parametrize("name", ["landmarks_to_orbit", "exposure_planning", "lander"])
def test_notebook(name):
    notebook = nbformat.read(SOURCE / f"examples/notebooks/{name}.ipynb", as_version=4)
    ExecutePreprocessor(timeout=600).preprocess(notebook, {"metadata": {"path": "."}})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
