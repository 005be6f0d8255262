"""Draw the manual's figures from its own examples, and store the notebooks with their outputs."""

import base64
import contextlib
import doctest
import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
from nbclient import NotebookClient
from PIL import Image, ImageOps

import xr_spectral as xrs

HERE = Path(__file__).parent
IMAGES = HERE / "images"


def readme_figure():
    """Draw the README's example."""
    sample = xrs.load_sample()
    figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 3.5), layout="constrained")
    xrs.load_sample("nino3").nino3.tsa.wavelet().tsa.plot(ax=left)
    sample.soi.tsa.band_coherency(sample.u, period=(2, 7)).tsa.plot(ax=right)
    save(figure, IMAGES / "readme.png")


def smaller(png, width=None):
    """Return an image in 256 colours, and as a thumbnail of some `width` if one is given."""
    image, file = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    if width:
        image = ImageOps.pad(image, (width, 2 * width // 3), Image.Resampling.LANCZOS, "white")
    image.quantize(256, Image.Quantize.FASTOCTREE).save(file, "png", optimize=True)
    return file.getvalue()


def save(figure, path):
    """Save a figure as a small file, and close it."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110)
    path.write_bytes(smaller(file.getvalue()))
    plt.close("all")


def page_figures(path):
    """Run the examples of a page, and save each image that it shows after one."""
    names, parts = {}, re.split(r"^!\[.*\]\((images/.*)\)$", path.read_text(), flags=re.MULTILINE)
    style = {"figure.figsize": (6.8, 3.9), "figure.constrained_layout.use": True}
    for text, image in zip(parts[::2], parts[1::2], strict=False):
        with plt.rc_context(style), contextlib.chdir(HERE):
            for example in doctest.DocTestParser().get_examples(text):
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(example.source, names)
            if plt.get_fignums():
                save(plt.gcf(), HERE / image)


def command_figure():
    """Run the command that opens its page."""
    line = re.search(r"^\$ xr-spectral(.*)", (HERE / "command.md").read_text(), re.MULTILINE)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, "-m", "xr_spectral", *shlex.split(line[1])], cwd=folder, check=True
        )
        (IMAGES / "command.png").write_bytes(smaller(next(Path(folder).glob("*.png")).read_bytes()))


def refresh(path):
    """Run a notebook in its folder, and store it with its outputs and a thumbnail."""
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, record_timing=False).execute(cwd=path.parent)
    outputs = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    for index, data in enumerate(each for each in outputs if "image/png" in each):
        png = base64.b64decode(data["image/png"])
        data["image/png"] = base64.b64encode(smaller(png)).decode()
        if index == 0:
            (IMAGES / "gallery" / f"{path.stem}.png").write_bytes(smaller(png, 360))
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    readme_figure()
    command_figure()
    for path in sorted(HERE.glob("*.md")):
        page_figures(path)
    os.environ.pop("MPLBACKEND", None)  # or the notebooks would show no figures
    for path in sorted((HERE.parent / "notebooks").glob("*.ipynb")):
        refresh(path)
