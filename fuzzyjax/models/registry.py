"""The models by name."""

from fuzzyjax.models.model import Model
from fuzzyjax.models.paper.model import PaperModel
from fuzzyjax.models.walk.model import WalkModel

MODELS: dict[str, type[Model]] = {"walk": WalkModel, "paper": PaperModel}
