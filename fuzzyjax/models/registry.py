"""The models by name."""

from fuzzyjax.graph.graph import Graph
from fuzzyjax.models.hybrid.model import HybridModel
from fuzzyjax.models.model import Model
from fuzzyjax.models.paper.model import PaperModel
from fuzzyjax.models.walk.model import WalkModel

MODELS: dict[str, type[Model]] = {"walk": WalkModel, "paper": PaperModel}


def model_for(name: str, graph: Graph) -> type[Model]:
    """The class of the model with this name. On a hybrid graph, the walk's loss has words too."""
    return HybridModel if MODELS[name] is WalkModel and graph.hybrid else MODELS[name]
