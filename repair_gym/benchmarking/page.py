"""The benchmark's front page. It holds no script, and links only to the suites' pages beside it."""

from matplotlib.figure import Figure

from .. import __version__
from ..figures.style import MUTED, agent_style, distinct_labels, new_figure, styled
from ..presentation import page
from ..suites import SUITES
from .leaderboard import format_decision, remarks, score_table, scores_by_suite, suite_table
from .protocol import ONE, ZERO
from .standings import Standings


def render_page(standings: Standings) -> str:
    """Return the page."""
    return page.render_page(
        "benchmarking/page.html.jinja",
        version=__version__,
        notes=standings.notes,
        remarks=remarks(standings),
        benchmark_version=standings.version,
        chart=draw_scores(standings) if standings.scores["score"].notna().any() else None,
        overall=score_table(standings),
        by_suite=scores_by_suite(standings),
        suites={s: (SUITES[s].description, suite_table(standings, s)) for s in standings.suites},
    )


@styled()
def draw_scores(standings: Standings) -> Figure:
    """Return each agent's score with its interval, and beside it the score against the time."""
    scores = standings.scores
    figure = new_figure(9, max(0.9 + 0.28 * len(scores), 3.2))
    axes, by_time = figure.subplots(1, 2)
    for level in (0, 1):
        axes.axvline(level, color=MUTED, linewidth=0.8, linestyle=":")
        by_time.axhline(level, color=MUTED, linewidth=0.8, linestyle=":")
    for index, (agent, row) in enumerate(scores.iterrows()):
        style = agent_style(agent)
        colour = style["color"]
        ends = [row["score_low"], row["score_high"]]
        axes.plot(ends, [index, index], color=colour)
        axes.plot(row["score"], index, color=colour, marker=style["marker"])
        by_time.plot([row["seconds_per_decision"]] * 2, ends, color=colour)
        by_time.plot(
            row["seconds_per_decision"], row["score"], color=colour, marker=style["marker"]
        )
    axes.set_yticks(range(len(scores)), distinct_labels(list(scores.index), 32))
    for agent, label in zip(scores.index, axes.get_yticklabels(), strict=True):
        label.set_fontweight("bold" if agent in standings.yours else "normal")
    name = "Score" if standings.is_full else "Partial score"
    axes.set(xlabel=f"{name} (0 is {ZERO}, and 1 is {ONE})", ylim=(len(scores) - 0.5, -0.5))
    axes.grid(axis="y")
    by_time.set(xlabel="Processor time for a decision", ylabel=name, xscale="log")
    by_time.xaxis.set_major_formatter(lambda seconds, _: format_decision(seconds))
    by_time.xaxis.set_minor_formatter(lambda *_: "")
    return figure
