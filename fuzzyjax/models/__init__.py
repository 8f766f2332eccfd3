"""The models that `fit` and `certify` know. Each has its one home here."""
