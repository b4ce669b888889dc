"""Draw an episode and a comparison.

It writes episode.png, episode.gif, comparison.png and report.html into the current folder.
"""

from irp_agents import compare, run_episode
from irp_agents.evaluation.pictures import plot_costs, plot_pareto
from irp_agents.evaluation.report import write_report
from irp_env.pictures import draw_episode, new_figure, save_animation, save_figure

scenario = "dsirp:customers=30,periods=12,vehicles=3"

episode = run_episode(scenario, "reorder:alpha=0.4", router="fast")
figure = draw_episode(episode.instance, episode.outcomes, new_figure(10, 3.9, dpi=130))
save_figure(figure, "episode.png")
save_animation(episode.instance, episode.outcomes[:3], "episode.gif")

agents = ["order-up-to", "reorder:alpha=0.3/0.4/0.5/0.6"]
comparison = compare(scenario, agents, episodes=5, router="fast")
figure = new_figure(12, 4.5, dpi=110)  # pyplot's figures do as well
left, right = figure.subplots(1, 2)
plot_costs(comparison, left)
plot_pareto(comparison, right)
save_figure(figure, "comparison.png")
write_report(comparison, "report.html", command="python examples/pictures.py")
