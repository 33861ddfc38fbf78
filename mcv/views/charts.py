"""Plotly charts of a plan."""

import html
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import plotly.graph_objects as go

from mcv.model.instance import Instance, Request
from mcv.model.plan import Plan
from mcv.model.wording import clock, moment
from mcv.views import palette
from mcv.views.stops import Visit, is_named_driver, shift, visits

MOST_VANS = 14
# None of the vans' colours, which the chart beside this one uses.
_ACTIVITIES = {"Drive": "#777777", "Wait": "#cccccc", "Serve": "#5e3c99", "Recharge": "#8c7400"}
_RULES = {"Connect": "#d9c45c", "Break": "#00a6a6", "Inside the margin": "#d7191c"}
_THICKNESS = {"Window": 0.05, "Break": 0.12, "Inside the margin": 0.12}
_LABEL_LETTERS = 16
_SLOW = "230,120,20"


def literal(text: str) -> str:
    """Plotly reads some HTML in its texts."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def tidy(figure: go.Figure, height: int) -> go.Figure:
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0, "traceorder": "normal"}
    return figure.update_layout(height=height, margin={"l": 0, "r": 10, "t": 30, "b": 0}, legend=legend, dragmode=False)


def charge_chart(instance: Instance, plan: Plan, only: int | None = None) -> go.Figure:
    """On a day with hills, the stops' heights are drawn beneath."""
    figure, routes = go.Figure(), _by_van(instance, plan, only)
    for van, route in routes.items():
        points = [
            (minute, 100 * kwh / visit.van_type.battery_kwh, f"{literal(visit.stop.id)}, {moment(instance, minute)}")
            for visit in route
            for minute, kwh in visit.charge_curve()
        ]
        x, y, text = zip(*points, strict=True)
        figure.add_scatter(x=x, y=y, text=text, name=_label(route), mode="lines", line=_line(van), legendgroup=van)
    figure.update_traces(hovertemplate="%{text}: %{y:.0f}%")
    figure.update_yaxes(title="Charge (%)", range=[-3, 103])
    if instance.has_hills:
        _add_heights(figure, routes)
    return tidy(_with_time_axis(figure, instance), 440 if instance.has_hills else 320).update_layout(showlegend=True)


def traffic_chart(periods: Sequence[Mapping[str, float]], hours: tuple[float, float], uses_clock: bool) -> go.Figure:
    spans = _speed_spans(periods, *hours)
    x = [minute for begins, ends, _ in spans for minute in (begins, ends)]
    y = [100 * factor for _, _, factor in spans for _ in range(2)]
    text = [clock(minute) if uses_clock else f"{minute:g} min" for minute in x]
    figure = go.Figure()
    figure.add_scatter(x=x, y=y, text=text, mode="lines", fill="tozeroy", line={"color": f"rgb({_SLOW})"})
    figure.update_traces(hovertemplate="%{text}: %{y:.0f}%<extra></extra>", fillcolor=f"rgba({_SLOW},0.15)")
    figure.update_yaxes(title="Speed (%)", range=[0, 1.1 * max([100, *y])])
    return tidy(_with_hours(figure, *hours, uses_clock), 180).update_layout(margin={"t": 5, "r": 20})


def day_chart(instance: Instance, plan: Plan, only: int | None = None) -> go.Figure:
    """One row a van, with its requests' windows beneath it."""
    routes, figure = _by_van(instance, plan, only), go.Figure()
    bars: dict[str, list[tuple[float, float, float, str]]] = defaultdict(list)
    for row, route in enumerate(routes.values()):
        for before, visit in pairwise(route):
            stop, name = visit.stop, literal(visit.stop.id)
            bars["Drive"].append((row, before.stop.depart_min, stop.arrive_min, name))
            bars["Wait"].append((row, stop.arrive_min, stop.start_min, name))
            connected = stop.start_min + visit.connect_min
            bars["Connect"].append((row, stop.start_min, connected, name))
            bars[visit.action if visit.action in _ACTIVITIES else "Wait"].append(
                (row, connected, visit.finish_min, name)
            )
            bars["Wait"].append((row, visit.finish_min, stop.depart_min, name))
            if visit.rest:  # above the row, since it may overlap with recharging
                bars["Break"].append((row - 0.29, *visit.rest, name))
            if stop.inside_margin:
                bars["Inside the margin"].append((row - 0.29, stop.start_min, visit.finish_min, name))
        if hours := shift(instance, route[0].van_type):
            bars["Shift"].append((row, *hours, _label(route)))
        requests = [visit.place for visit in route if isinstance(visit.place, Request)]
        for at, request in enumerate(requests):
            lane = row + 0.3 + 0.08 * (at % 5)
            bars["Window"].append((lane, request.earliest_min, request.latest_min, literal(request.id)))
    colours = {"Shift": "rgba(136,136,136,0.16)"} | _ACTIVITIES | _RULES | {"Window": "#b2abd2"}
    for activity, colour in colours.items():
        spans = [span for span in bars[activity] if span[2] - span[1] > 1e-3]
        if not spans and activity in ("Shift", *_RULES):
            continue
        figure.add_bar(
            name="Booked window" if activity == "Window" else activity,
            orientation="h",
            y=[span[0] for span in spans],
            base=[span[1] for span in spans],
            x=[span[2] - span[1] for span in spans],
            width=_THICKNESS.get(activity, 0.44),
            text=[span[3] for span in spans] if activity in ("Serve", "Recharge") else None,
            hovertext=[f"{name}: {moment(instance, a)} to {moment(instance, b)}" for _, a, b, name in spans],
            hoverinfo="text+name",
            marker={"color": colour, "line": {"width": 0}},
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": "white"},
        )
    figure.update_layout(barmode="overlay", uniformtext={"minsize": 10, "mode": "hide"})
    figure.update_yaxes(
        tickvals=list(range(len(routes))),
        ticktext=[_label(route) for route in routes.values()],
        range=[len(routes) - 0.2, -0.4],
    )
    _shade_slow_hours(figure, instance)
    return tidy(_with_time_axis(figure, instance), 110 + 62 * len(routes))


def _line(van: int) -> dict[str, str]:
    return {"color": palette.van_colour(van), "dash": "dash" if palette.van_is_dashed(van) else "solid"}


def _add_heights(figure: go.Figure, routes: dict[int, list[Visit]]) -> None:
    for van, route in routes.items():
        figure.add_scatter(
            x=[minute for visit in route for minute in (visit.stop.arrive_min, visit.stop.depart_min)],
            y=[visit.place.elevation_m or 0 for visit in route for _ in range(2)],
            text=[literal(visit.stop.id) for visit in route for _ in range(2)],
            name=_label(route),
            mode="lines",
            line=_line(van),
            legendgroup=van,
            showlegend=False,
            yaxis="y2",
            hovertemplate="%{text}: %{y:,.0f} m",
        )
    figure.update_layout(
        xaxis={"anchor": "y2"}, yaxis={"domain": [0.36, 1]}, yaxis2={"domain": [0, 0.28], "title": "Height (m)"}
    )


def _speed_spans(
    periods: Sequence[Mapping[str, float]], opens: float, closes: float
) -> list[tuple[float, float, float]]:
    """The start, end and factor of each stretch of these hours that has one speed."""
    edges = [opens, *(min(max(each["from_min"], opens), closes) for each in periods), closes]
    factors = [1.0, *(each["speed_factor"] for each in periods)]
    return [(a, b, factor) for (a, b), factor in zip(pairwise(edges), factors, strict=True) if a < b]


def _shade_slow_hours(figure: go.Figure, instance: Instance) -> None:
    """The slower, the darker."""
    spans = _speed_spans([dict(each) for each in instance.traffic], instance.depot.open_min, instance.depot.close_min)
    figure.layout.shapes = [
        {"type": "rect", "x0": begins, "x1": ends, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        | {"fillcolor": f"rgba({_SLOW},{0.06 + 0.45 * (1 - factor):.2f})", "line": {"width": 0}}
        | {"name": "Slow traffic", "showlegend": at == 0, "legendgroup": "traffic"}
        for at, (begins, ends, factor) in enumerate(span for span in spans if span[2] < 1)
    ]


def _label(route: list[Visit]) -> str:
    van = route[0].van_type
    if not is_named_driver(van):
        return f"Van {route[0].van}"
    return literal(van.id if len(van.id) <= _LABEL_LETTERS else van.id[: _LABEL_LETTERS - 1] + "…")


def _by_van(instance: Instance, plan: Plan, only: int | None) -> dict[int, list[Visit]]:
    routes = defaultdict(list)
    for visit in visits(instance, plan, only):
        routes[visit.van].append(visit)
    return dict(list(routes.items())[:MOST_VANS])


def _with_time_axis(figure: go.Figure, instance: Instance) -> go.Figure:
    return _with_hours(figure, instance.depot.open_min, instance.depot.close_min, instance.uses_clock)


def _with_hours(figure: go.Figure, opens: float, closes: float, uses_clock: bool) -> go.Figure:
    figure.update_xaxes(range=[opens, closes], showgrid=True)
    if not uses_clock:
        return figure.update_xaxes(title="Minutes")
    step = 60 * max(1, round((closes - opens) / 60 / 6))
    ticks = list(range(int(opens // 60 * 60), int(closes) + 1, step))
    return figure.update_xaxes(tickvals=ticks, ticktext=[clock(tick) for tick in ticks])
