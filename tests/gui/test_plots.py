"""What the plots say agrees with the rest of the window."""

import pytest

from quantizer.base import units


def opened(user, name, **changes):
    user.open()
    user.controller.change("", **changes)
    user.window.drawer.show_plot(name)
    user.wait()
    return user.window.drawer.plots[name]


@pytest.mark.parametrize("changes", [{}, {"dither": "diffusion"}, {"simplify": 0.5}, {"init": "random"}])
def test_the_curve_has_the_wcss_that_each_k_then_gives(user, changes):
    plot = opened(user, "choose_k", **changes)
    promised = dict(plot.values["WCSS"])
    for k in (2, 7, 12, 64):
        user.controller.change("", k=k)
        user.wait()
        assert promised[k] == user.controller.shown.result.wcss


def test_a_k_between_the_points_has_the_readouts_wcss(user):
    plot = opened(user, "choose_k", k=21)
    assert plot.caption.text().startswith(f"21 colors · WCSS {units.large_number(user.controller.shown.result.wcss)}")


def test_convergence_says_which_starts_end_lower_than_the_one_in_use(user):
    plot, said = opened(user, "convergence", init="random", k=12), set()
    for init in ("random", "split"):
        user.controller.change("", init=init)
        user.wait()
        used, *others = plot.caption.keys
        assert used.value == "in use"
        for key, errors in zip(others, plot.others.values(), strict=True):
            ratio = errors[-1] / plot.trials[0][-1]
            assert key.value == f"{abs(100 * ratio - 100):.1f}% {'lower' if ratio < 1 else 'higher'}"
            said.add(key.value.split()[1])
    assert said == {"lower", "higher"}
