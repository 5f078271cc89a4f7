"""The defaults of the synthetic models."""

from typing import Any

# Each synthetic model's function in this package, and its defaults.
# The values of a list are used in turn.
MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "balanced": (
        "blocks.balanced",
        {"vertices": 10_000, "groups": 20, "sparsity": 0.8, "noise": 0.0},
    ),
    "planted": (
        "synthetic.planted_gangs",
        {"vertices": 10_000, "edges": 50_000, "gangs": 20, "sides": [2], "size": 8}
        | {"density": 0.9, "negative": 0.2},
    ),
    "trust": (
        "synthetic.trust_network",
        {"vertices": 100, "edges": 6_000, "distrust": 0.4, "planted": 0, "size": 4},
    ),
    "sg": (
        "blocks.signed_groups",
        {"clusters": 4, "size": [64], "degree": 32.0, "p_in": 0.8, "p_minus": 0.2, "p_plus": 0.2},
    ),
    "blocks": ("blocks.block_model", {"clusters": 4, "size": [64], "density": 0.2, "noise": 0.1}),
    "votes": (
        "assembly.roll_calls",
        {"vertices": 60, "groups": 3, "years": 6, "items": 120, "noise": 0.05},
    ),
}
