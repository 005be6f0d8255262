"""Draw the figure in the README."""

from pathlib import Path

import matplotlib.pyplot as plt

import xr_spectral as xrs

if __name__ == "__main__":
    sample = xrs.load_sample()
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(10.5, 3.5), width_ratios=(1, 1.35), layout="constrained"
    )
    sample.soi.tsa.red_noise_test().tsa.plot(ax=left, x="period")
    coherency = sample.soi.tsa.coherency(sample.u, deseason=True).sel(frequency=1 / 4)
    coherency.plot.contourf(
        ax=right,
        levels=11,
        vmin=0,
        vmax=1,
        cmap="Blues",
        cbar_kwargs={"label": "squared coherency"},
    )
    coherency.plot.contour(ax=right, levels=[coherency.critical_value], colors="k", linewidths=1)
    right.set_title("Index and zonal wind at 4 years; the line is the 95% level", fontsize="medium")
    right.set(xlabel="longitude [°E]", ylabel="latitude [°N]")
    figure.savefig(Path(__file__).with_name("readme_figure.png"), dpi=100)
