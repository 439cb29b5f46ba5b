import numpy as np
import pytest
from matplotlib.figure import Figure

import changeover as co
from changeover._views.lettering import shortened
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


def test_shortened_labels_stay_distinct():
    tail, middle = "/" + "x" * 40 + "/test_views.py", "m" * 30
    labels = ["shop" + tail, "blog" + tail, f"{middle}a{tail}", f"{middle}b{tail}", "short", "y" * 50]
    short = shortened(labels)
    assert len(set(short)) == len(labels) and max(map(len, short)) <= 36
    assert (short[0][:4], short[4]) == ("shop", "short")


def test_a_missing_glyph_comes_from_another_font_or_is_warned_of():
    def legend(label):
        schedule = co.solve(co.Instance([1], [label], machines=1, setup=1)).schedule
        return schedule.plot(Figure().subplots()).get_legend().get_texts()[0]

    assert len(legend("\N{CIRCLED LATIN CAPITAL LETTER A}").get_fontfamily()) > 1  # matplotlib brings a font with it
    with pytest.warns(UserWarning, match="no installed font"):
        legend("\N{CUNEIFORM SIGN A TIMES BAD}\N{TANGUT COMPONENT-001}")
