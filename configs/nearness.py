"""How alike neighbouring dots are on the map, beside scikit-learn's t-SNE of the same texts."""

from experiments import nearness

RUN = nearness.run
SETTINGS = {"exports": (["demo"], "Inputs with titles or abstracts. Each is clustered by itself.")}
