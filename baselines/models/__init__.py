"""The paper's constraints, and the two global models that are built from them."""
