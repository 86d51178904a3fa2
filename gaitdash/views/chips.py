"""What is chosen in Explore's figures, each with a way to let go of it."""

from gaitdash.figures.grid import link
from gaitdash.model.events import kind_title
from gaitdash.views.scene import Scene, span_words

CHIP_FIELDS = ("brush", "event", "kind", "node_a", "node_b", "lobe_a", "lobe_b")


def chips(scene: Scene) -> list[tuple[str, str]]:
    """Each one's label, and the link that clears it."""
    found = []
    if scene.brush:
        found.append((f"Span {span_words(scene.brush)}", link(brush="")))
    if event := scene.event:
        found.append((f"{kind_title(event.kind)} at {event.onset_s:.1f} s", link(event="")))
    if nodes := scene.selection.pair("node"):
        found.append((" – ".join(nodes).replace("_", " "), link(node_a="", node_b="")))
    if cell := scene.selection.pair("lobe"):
        found.append(
            (" – ".join(cell), link(lobe_a="", lobe_b="", electrode_a="", electrode_b="", segment=""))
        )
    return found
