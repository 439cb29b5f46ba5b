import numpy as np
import pytest
from matplotlib.figure import Figure

import changeover as co
from support import shop


@pytest.mark.parametrize("jobs", [0, 10, 10_000])
def test_a_chart_has_every_setup_and_the_bound_and_no_markup(jobs):
    instance = shop(jobs, 3, 4, 50)
    result = co.solve(instance.replace(classes=np.array(["$x^$", "_hidden", "<b>&"])[instance.classes]), work_limit=0)
    ax = result.schedule.plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    assert len(ax.collections[1].get_paths()) == len(result.schedule.setups)
    assert ax.collections[1].get_hatch()
    assert ax.lines[0].get_xdata()[0] == result.lower_bound
    assert {text.get_text() for text in ax.get_legend().get_texts()} == {
        *result.schedule.instance.classes,
        "setup",
        "lower bound",
    }
