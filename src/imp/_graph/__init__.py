"""The compact graph: how it is built, labelled and stored."""
