"""The paper's figures."""

from typing import Any

PAPER_BREEDING = {"population": 500, "elite": 0.2, "mutants": 0.1, "bias": 0.7}
PAPER_LIMITS: dict[str, Any] = {"generations": 500, "stall": 15}
