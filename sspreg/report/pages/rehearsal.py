"""What the first report of a process would have to load, done while the seeds are played."""

import io

from sspreg.experiment.config.catalogue import built_in
from sspreg.experiment.store.folders import PAGE
from sspreg.report.pages import page, report  # noqa: F401
from sspreg.report.plots import style
from sspreg.support.numerics.statistics import mean


@style.styled()
def prepare() -> None:
    figure, _ = style.panels(1, quick=True)
    for suffix in "png", "pdf":
        figure.savefig(io.BytesIO(), format=suffix)
    page.template(PAGE)
    page.version()
    page.terms_in("")
    built_in(".", "config")
    mean({0: 0.0, 1: 1.0})
