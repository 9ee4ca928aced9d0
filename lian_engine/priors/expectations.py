"""How the errors of a prediction go together."""

from pathlib import Path

ERRORS = Path(__file__).with_name("prediction_errors.json")
