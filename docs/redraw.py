"""Draw the README's figure, and run the notebooks to store their outputs, with small images."""

import base64
import io
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
from nbclient import NotebookClient
from PIL import Image

import xr_spectral as xrs

HERE = Path(__file__).parent


def readme_figure():
    """Draw the README's example."""
    sample = xrs.load_sample()
    figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 3.5), layout="constrained")
    xrs.load_sample("nino3").nino3.tsa.wavelet().tsa.plot(ax=left)
    sample.soi.tsa.band_coherency(sample.u, period=(2, 7)).tsa.plot(ax=right)
    figure.savefig(HERE / "readme_figure.png", dpi=100)


def smaller(png):
    """Return an encoded image in 128 colours."""
    image, file = Image.open(io.BytesIO(base64.b64decode(png))), io.BytesIO()
    image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


def refresh(path):
    """Run a notebook in its folder, and store it with its outputs."""
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, record_timing=False).execute(cwd=path.parent)
    for cell in notebook.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "image/png" in data:
                data["image/png"] = smaller(data["image/png"])
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    readme_figure()
    for path in sorted((HERE.parent / "notebooks").glob("*.ipynb")):
        refresh(path)
