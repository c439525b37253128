"""Results as a Markdown table, and as a chart."""

from typing import NamedTuple


class Result(NamedTuple):
    job: str
    unit: str
    ours: float
    peer: str
    theirs: float


RIVALS = {
    "libMeshb": "#2166ac",
    "Gmsh": "#b2182b",
    "meshio": "#1b7837",
    "ElementTree": "#762a83",
    "VTK": "#b35806",
    "DMPlex": "#01665e",
}


def heading() -> str:
    return "| Job | meshport | Peer | Its figure | Ratio |\n|---|--:|---|--:|--:|"


def amount(value: float, unit: str) -> str:
    if unit == "%":
        return f"{value:.2f}%"
    if unit != "s":
        return f"{value:.1f} {unit}"
    scale, name = (1e6, "µs") if value < 1e-3 else (1e3, "ms") if value < 1 else (1, "s")
    return f"{value * scale:.3g} {name}"


def line(result: Result) -> str:
    """A rival's time is given as our speed-up; anything else as a multiple of what it costs."""
    job, unit, ours, peer, theirs = result

    if unit == "s" and peer in RIVALS:
        ratio = f"{theirs / ours:.1f}× as fast"
    else:
        named = (word for word in ("bytes", "copies", "part") if f" {word} " in job)
        cost = "time" if unit == "s" else next(named, "memory")
        ratio = f"{ours / max(theirs, 1e-9):.2f}× the {cost}"

    return f"| {job} | {amount(ours, unit)} | {peer} | {amount(theirs, unit)} | {ratio} |"


def draw(results: list[Result]) -> str:
    """A bar for the speed-up of each main job."""
    bars = [one for one in results if one.unit == "s" and one.peer in RIVALS and "," not in one.job]
    step = 420 / max(one.theirs / one.ours for one in bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{22 * len(bars) + 44}"'
        ' font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="215" y="20" font-weight="bold">Times as fast as the peer</text>',
    ]
    for row, (job, _, ours, peer, theirs) in enumerate(bars):
        top, width = 32 + 22 * row, step * theirs / ours
        parts += [
            f'<text x="208" y="{top + 13}" text-anchor="end">{job}</text>',
            f'<rect x="215" y="{top}" width="{width:.0f}" height="17" fill="{RIVALS[peer]}"/>',
            f'<text x="{221 + width:.0f}" y="{top + 13}">{theirs / ours:.1f}× {peer}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])
